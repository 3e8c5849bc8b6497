#include "protocol/wire/options.hpp"

#include "protocol/wire/fields.hpp"

namespace rldp::wire {
namespace {

enum OptionFlag : std::uint8_t {
  is_high = 1,
  is_low = 2,
  is_latest = 4,
  has_lifetime = 8,
  has_waited = 16,
  has_run = 32,
  has_further = 64,
};

enum class Further : std::uint8_t { marks = 2, flags = 4 };
enum FurtherFlag : std::uint8_t { wants_receipts = 1, is_durable = 2, is_kept = 4 };

/// Calls `take` with each further option's type and a reader of its value.
template <typename Take>
bool walk_further(ByteView further, Take take) {
  Reader in(further);
  while (!in.empty()) {
    const std::uint64_t type = in.varint(UINT32_MAX);
    Reader value(in.bytes(in.varint(max_further_option_bytes)));
    take(type, value);
    in.require(value.ok());
  }
  return in.ok();
}

bool is_type(std::uint64_t type, Further known) {
  return type == static_cast<std::uint64_t>(known);
}

void add_further(Bytes& further, Further type, ByteView value) {
  Writer out(further);
  out.fixed(type);
  out.varint(value.size());
  out.bytes(value);
}

bool read_further(Options& options) {
  return walk_further(options.further, [&](std::uint64_t type, Reader& value) {
    if (is_type(type, Further::marks)) read_marks(value);
    if (!is_type(type, Further::flags)) return;
    const auto flags = value.fixed<std::uint8_t>();
    options.message.receipts = (flags & wants_receipts) != 0;
    options.message.durable = (flags & is_durable) != 0;
    options.message.is_kept = (flags & (is_durable | is_kept)) != 0;
  });
}

}  // namespace

bool Options::needs_later_version() const {
  bool is_needed = false;
  walk_further(further, [&](std::uint64_t type, Reader&) { is_needed |= type % 2 != 0; });
  return is_needed;
}

Marks Options::marks() const {
  Marks found;
  walk_further(further, [&](std::uint64_t type, Reader& value) {
    if (is_type(type, Further::marks)) found = read_marks(value);
  });
  return found;
}

void Options::add_marks(const Marks& marks) {
  if (!marks.empty()) add_further(further, Further::marks, encode_marks(marks));
}

void Options::add_flags() {
  const auto flags = static_cast<std::uint8_t>((message.receipts ? wants_receipts : 0) |
                                               (message.durable ? is_durable : 0) |
                                               (message.is_kept ? is_kept : 0));
  if (flags != 0) add_further(further, Further::flags, {&flags, 1});
}

void write_options(Writer& out, const Options& options, Sequence seq) {
  const MessageOptions& message = options.message;
  const auto flag = [](bool is_set, OptionFlag bit) { return is_set ? unsigned{bit} : 0U; };
  out.fixed(flag(message.priority == Priority::high, is_high) |
                flag(message.priority == Priority::low, is_low) | flag(message.latest, is_latest) |
                flag(message.lifetime.has_value(), has_lifetime) |
                flag(options.waited > Duration{}, has_waited) |
                flag(options.perishable_run > 0, has_run) |
                flag(!options.further.empty(), has_further),
            1);
  if (message.lifetime) out.varint(whole_ms(*message.lifetime));
  if (options.waited > Duration{}) out.varint(whole_ms(options.waited));
  if (options.perishable_run > 0) {
    out.varint(options.perishable_run + 1 >= seq ? 0 : options.perishable_run);
    out.varint(whole_ms(options.grace));
  }
  if (!options.further.empty()) {
    out.varint(options.further.size());
    out.bytes(options.further);
  }
}

Options read_options(Reader& in, Sequence seq) {
  Options options;
  const auto flags = in.fixed<std::uint8_t>();
  const auto has = [&](OptionFlag bit) { return (flags & bit) != 0; };
  options.message.priority = has(is_high)  ? Priority::high
                             : has(is_low) ? Priority::low
                                           : Priority::normal;
  options.message.latest = has(is_latest);
  if (has(has_lifetime)) options.message.lifetime = read_age(in);
  if (has(has_waited)) options.waited = read_age(in);
  if (has(has_run)) {
    const Sequence earlier = std::max<Sequence>(seq, 1) - 1;
    const Sequence run = in.varint(earlier);
    options.perishable_run = run == 0 ? earlier : run;
    options.grace = read_age(in);
  }
  if (has(has_further)) {
    options.further = to_bytes(in.bytes(in.varint(max_further_option_bytes)));
    in.require(read_further(options));
  }
  return options;
}

std::size_t size_bound(const Options& options) {
  const auto bytes_of = [](Duration time) { return varint_bytes(whole_ms(time)); };
  return 1 + (options.message.lifetime ? bytes_of(*options.message.lifetime) : 0) +
         (options.waited > Duration{} ? bytes_of(options.waited) : 0) +
         (options.perishable_run > 0
              ? varint_bytes(options.perishable_run) + bytes_of(options.grace)
              : 0) +
         (options.further.empty() ? 0 : 1 + options.further.size());
}

}  // namespace rldp::wire
