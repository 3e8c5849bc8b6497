#pragma once

// Lists of links, sent whole or as differences after the manner of RFC 5614. All are sorted by id.

#include <deque>
#include <map>
#include <span>
#include <vector>

#include "protocol/wire/hello.hpp"

namespace rldp {

/// What our hellos have said of our links. A link that comes, goes or turns two-way makes a new
/// version of the list, and is repeated for those who miss a hello. Qualities are only estimates:
/// they make no version, and a few are brought up to date in each hello.
class AnnouncedLinks {
 public:
  /// Fills in the links and versions. Returns whether this version is a new one.
  bool write(wire::Hello& hello, std::span<const wire::HelloLink> links, bool must_be_whole);

 private:
  struct Entry {
    /// As last sent. One that has gone stays, with no quality, for as long as it may be repeated.
    wire::HelloLink link;
    std::uint64_t version = 0;
    /// Counted in hellos.
    std::uint64_t sent_in = 0;
  };

  bool note_changes(std::span<const wire::HelloLink> links);
  std::vector<wire::HelloLink> difference(std::span<const wire::HelloLink> links,
                                          std::uint64_t base) const;

  std::map<ShortId, Entry> entries_;
  std::uint64_t version_ = 0;
  std::uint64_t hellos_ = 0;
  /// The versions of the last few hellos, the latest first.
  std::deque<std::uint64_t> sent_versions_{0};
};

const wire::HelloLink* find_link(std::span<const wire::HelloLink> links, ShortId node);

/// Each brings a neighbour's list up to date, from links in any order, and returns whether more
/// than qualities changed.
bool replace_links(std::vector<wire::HelloLink>& links, std::vector<wire::HelloLink> whole);
bool apply_difference(std::vector<wire::HelloLink>& links,
                      std::span<const wire::HelloLink> difference);

}  // namespace rldp
