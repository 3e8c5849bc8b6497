// Two clients write the input in turns, cut where it has the byte 0x01, and the second one reads
// only now and then. Whatever they write, each line gets one reply, and all that comes back is
// lines of JSON that the client library accepts and a terminal would only print.

#include <algorithm>
#include <array>
#include <cstdlib>

#include "lib/client/lines.hpp"
#include "lib/client/text.hpp"
#include "tests/daemon/service_rig.hpp"

namespace {

using namespace rldp;
using namespace rldp::daemon;

std::string_view take_until(std::string_view& bytes, char end) {
  const std::string_view piece = bytes.substr(0, bytes.find(end));
  bytes.remove_prefix(std::min(bytes.size(), piece.size() + 1));
  return piece;
}

struct FuzzedClient {
  void write(ServiceRig& rig, std::string_view bytes) {
    written += bytes;
    while (!(bytes = bytes.substr(rig.write(session, bytes))).empty()) wait(rig);
  }

  void wait(ServiceRig& rig) {
    rig.pass(std::chrono::seconds(20));
    heard += rig.read(session);
  }

  void finish(ServiceRig& rig) {
    session.requests.finish(rig.now);
    do {
      wait(rig);
    } while (!session.requests.exhausted() || session.current);
    int unanswered = 0;
    for (std::string_view rest = written; !rest.empty();) {
      unanswered += take_until(rest, '\n').find_first_not_of(" \t\r") != std::string_view::npos;
    }
    for (std::string_view rest = heard; !rest.empty();) {
      const std::string_view line = take_until(rest, '\n');
      const auto event = client::parse_line(line);
      if (!event || printable(line) != line) std::abort();
      unanswered -= std::holds_alternative<client::Reply>(event->event);
    }
    if (unanswered != 0) std::abort();
  }

  Session& session;
  std::string written;
  std::string heard;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  ServiceRig rig;
  std::array<FuzzedClient, 2> clients{{{rig.service.open()}, {rig.service.open()}}};
  std::string_view input = as_text({data, size});
  for (std::size_t turn = 0; !input.empty(); ++turn) {
    FuzzedClient& client = clients.at(turn % 2);
    client.write(rig, take_until(input, '\x01'));
    client.heard += rig.read(client.session, turn % 2 == 0 ? std::string::npos : turn);
  }
  for (FuzzedClient& client : clients) client.finish(rig);
  for (FuzzedClient& client : clients) rig.service.close(client.session);
  if (rig.service.unsent_bytes() != 0) std::abort();
  return 0;
}
