#pragma once

// What a body means for the way that it, or its answer, goes out.

#include "protocol/air/backlog.hpp"

namespace rldp {

/// Fills in whom the parcel of this body asks to act, and who can do without it.
void address(Parcel& parcel, const wire::Body& body);
/// Of the packet in it that expires first. Nothing if none has life left to lose.
std::optional<Duration> least_life_left(const wire::Body& body);
/// Adds time that it will spend on its way to the age of each packet that has a lifetime.
void add_transit(wire::Body& body, Duration time);
/// The same for a wait that only some of its receivers suffer. It shortens the packets' lives, and
/// leaves the time at which they were made.
void add_waiting(wire::Body& body, Duration time);
/// How long it may wait once it is sealed.
Duration patience_of(const wire::Body& body, Duration at_most);
bool names(const wire::Body& body, ShortId relay);
/// Whether its sender, `from`, asks this node for repairs, alone or among all.
bool asks(const wire::Body& body, ShortId node, ShortId from);
/// Leaves NACKs for this many packets of each stream, the oldest.
void cut_nacks(wire::Body& body, std::size_t packets);

}  // namespace rldp
