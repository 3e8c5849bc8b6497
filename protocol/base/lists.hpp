#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <iterator>
#include <span>

namespace rldp {

/// A vector that needs no allocation for its usual length. A node wakes for each frame with cold
/// caches, where each block of the heap that it touches costs more than the work done in it.
template <typename Item, std::size_t Usual>
class ShortList : public boost::container::small_vector<Item, Usual> {
 public:
  using boost::container::small_vector<Item, Usual>::small_vector;
  ShortList() = default;
  explicit ShortList(std::span<const Item> items) { this->assign(items.begin(), items.end()); }

  /// An old Boost's iterators do not count as contiguous, so std::span cannot take this by itself.
  operator std::span<const Item>() const
      requires(!std::contiguous_iterator<typename boost::container::vector<Item>::const_iterator>) {
    return {this->data(), this->size()};
  }
};

template <typename List, typename Item>
bool contains(const List& list, const Item& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

}  // namespace rldp
