#pragma once

#include "cli/decode/frame_opener.hpp"
#include "cli/query.hpp"

namespace rldp::cli {

/// A list with an object for each thing that the body says, whose "type" comes first. Nodes are
/// given by their names, as far as `names` knows them.
Json parts_of(const wire::Body& body, const FrameOpener& names);

}  // namespace rldp::cli
