#include "lib/radio/nl80211.hpp"

#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <new>

namespace rldp::radio {
namespace {

template <typename Visitor>
void for_each_attribute(Attributes::Payload payload, const Visitor& visit) {
  auto remaining = static_cast<int>(payload.size());
  for (const auto* attribute = reinterpret_cast<const nlattr*>(payload.data());
       nla_ok(attribute, remaining) != 0; attribute = nla_next(attribute, &remaining)) {
    visit(nla_type(attribute),
          Attributes::Payload(static_cast<const std::uint8_t*>(nla_data(attribute)),
                              static_cast<std::size_t>(nla_len(attribute))));
  }
}

/// libnl folds many error numbers into one, so the replies are followed here.
struct Exchange {
  const Nl80211::Reader& read;
  std::optional<int> verdict;

  static int on_reply(nl_msg* message, void* self) {
    const auto* header = genlmsg_hdr(nlmsg_hdr(message));
    const auto& read = static_cast<Exchange*>(self)->read;
    if (read) {
      read(Attributes({reinterpret_cast<const std::uint8_t*>(genlmsg_attrdata(header, 0)),
                       static_cast<std::size_t>(genlmsg_attrlen(header, 0))}));
    }
    return NL_OK;
  }

  static int on_end(nl_msg* /*message*/, void* self) {
    static_cast<Exchange*>(self)->verdict = 0;
    return NL_STOP;
  }

  static int on_error(sockaddr_nl* /*peer*/, nlmsgerr* error, void* self) {
    static_cast<Exchange*>(self)->verdict = -error->error;
    return NL_STOP;
  }
};

}  // namespace

std::optional<Attributes::Payload> Attributes::bytes(int type) const {
  std::optional<Payload> found;
  for_each_attribute(payload_, [&](int each, Payload payload) {
    if (each == type) found = payload;
  });
  return found;
}

std::vector<Attributes> Attributes::list(int type) const {
  std::vector<Attributes> members;
  for_each_attribute(nested(type).payload_,
                     [&](int /*position*/, Payload payload) { members.emplace_back(payload); });
  return members;
}

NetlinkCommand::NetlinkCommand(int family, nl80211_commands command, int flags)
    : message_(nlmsg_alloc(), nlmsg_free) {
  if (!message_ || genlmsg_put(message(), NL_AUTO_PORT, NL_AUTO_SEQ, family, 0, flags,
                               static_cast<std::uint8_t>(command), 0) == nullptr) {
    throw std::bad_alloc();
  }
}

NetlinkCommand& NetlinkCommand::bytes(int type, const void* data, std::size_t size) {
  if (nla_put(message(), type, static_cast<int>(size), data) < 0) throw std::bad_alloc();
  return *this;
}

NetlinkCommand& NetlinkCommand::broadcast_rate(double mbps) {
  // In units of 100 kbit/s.
  return u32(NL80211_ATTR_MCAST_RATE, static_cast<std::uint32_t>(std::lround(mbps * 10)));
}

NetlinkCommand& NetlinkCommand::nested(int type, const std::function<void()>& fill) {
  nlattr* nest = nla_nest_start(message(), type | NLA_F_NESTED);
  if (nest == nullptr) throw std::bad_alloc();
  fill();
  nla_nest_end(message(), nest);
  return *this;
}

std::optional<Nl80211> Nl80211::open() {
  // Asking for a family that is not there makes the kernel run modprobe, each time.
  if (access("/sys/module", F_OK) == 0 && access("/sys/module/cfg80211", F_OK) != 0) {
    return std::nullopt;
  }
  auto socket = open_netlink(NETLINK_GENERIC);
  const int family = genl_ctrl_resolve(socket.get(), NL80211_GENL_NAME);
  if (family < 0) return std::nullopt;
  return Nl80211(std::move(socket), family);
}

NetlinkCommand Nl80211::command(nl80211_commands command, unsigned interface) const {
  NetlinkCommand made(family_, command, 0);
  made.u32(NL80211_ATTR_IFINDEX, interface);
  return made;
}

NetlinkCommand Nl80211::dump(nl80211_commands command, unsigned interface) const {
  NetlinkCommand made(family_, command, NLM_F_DUMP);
  if (interface != 0) made.u32(NL80211_ATTR_IFINDEX, interface);
  return made;
}

std::error_code Nl80211::run(const NetlinkCommand& command, const Reader& read) {
  const std::unique_ptr<nl_cb, void (*)(nl_cb*)> callbacks(nl_cb_alloc(NL_CB_DEFAULT), nl_cb_put);
  if (!callbacks) throw std::bad_alloc();
  Exchange exchange{.read = read};
  nl_cb_set(callbacks.get(), NL_CB_VALID, NL_CB_CUSTOM, Exchange::on_reply, &exchange);
  nl_cb_set(callbacks.get(), NL_CB_ACK, NL_CB_CUSTOM, Exchange::on_end, &exchange);
  nl_cb_set(callbacks.get(), NL_CB_FINISH, NL_CB_CUSTOM, Exchange::on_end, &exchange);
  nl_cb_err(callbacks.get(), NL_CB_CUSTOM, Exchange::on_error, &exchange);

  int status = nl_send_auto(socket_.get(), command.message());
  while (status >= 0 && !exchange.verdict) status = nl_recvmsgs(socket_.get(), callbacks.get());
  return {exchange.verdict.value_or(EIO), std::generic_category()};
}

}  // namespace rldp::radio
