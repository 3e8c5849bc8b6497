#include "lib/wire/options.hpp"

#include "lib/wire/fields.hpp"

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

/// Walks the further options. Returns whether any is needed: those have odd types.
bool skip_further(Reader& in) {
  bool any_needed = false;
  while (!in.empty()) {
    any_needed |= (in.varint(UINT32_MAX) & 1) != 0;
    in.bytes(in.varint(max_further_option_bytes));
  }
  return any_needed;
}

}  // namespace

bool Options::needs_later_version() const {
  Reader in(further);
  return skip_further(in);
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
    Reader further(options.further);
    skip_further(further);
    in.require(further.ok());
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
