#pragma once

#include "emulation/results/followed_message.hpp"

namespace rldp::lab {

/// An <svg> with a line for each node along the time, and the frames that passed between them.
std::string story_svg(const FollowedMessage& followed);

}  // namespace rldp::lab
