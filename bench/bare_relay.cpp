// The least that any relay must do for a frame: receive, open, seal and send, in a blocking loop.
//
//   bare_relay relay IF BYTES
//   bare_relay source IF BYTES RATE    sends RATE frames a second
//   bare_relay sink IF BYTES           wakes for each frame, as a neighbour would

#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sodium.h>
#include <sys/socket.h>

#include <array>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <string>
#include <thread>
#include <vector>

#include "protocol/base/limits.hpp"

namespace {

constexpr std::size_t nonce_bytes = crypto_aead_chacha20poly1305_IETF_NPUBBYTES;
constexpr std::size_t tag_bytes = crypto_aead_chacha20poly1305_IETF_ABYTES;

class BareNode {
 public:
  BareNode(const char* interface, std::size_t bytes)
      : address_{.sll_family = AF_PACKET,
                 .sll_protocol = htons(rldp::ether_type),
                 .sll_ifindex = static_cast<int>(if_nametoindex(interface)),
                 .sll_halen = 6,
                 .sll_addr = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff}},
        frame_(bytes),
        plain_(bytes - nonce_bytes - tag_bytes) {}

  bool bind() { return ::bind(socket_, address(), sizeof address_) == 0; }

  bool receive() {
    return ::recv(socket_, frame_.data(), frame_.size(), 0) > 0 &&
           crypto_aead_chacha20poly1305_ietf_decrypt(
               plain_.data(), nullptr, nullptr, frame_.data() + nonce_bytes,
               frame_.size() - nonce_bytes, nullptr, 0, frame_.data(), key_.data()) == 0;
  }

  bool send() {
    ++count_;
    std::memcpy(frame_.data(), &count_, sizeof count_);
    crypto_aead_chacha20poly1305_ietf_encrypt(frame_.data() + nonce_bytes, nullptr, plain_.data(),
                                              plain_.size(), nullptr, 0, nullptr, frame_.data(),
                                              key_.data());
    return ::sendto(socket_, frame_.data(), frame_.size(), 0, address(), sizeof address_) > 0;
  }

 private:
  const sockaddr* address() const { return reinterpret_cast<const sockaddr*>(&address_); }

  int socket_ = ::socket(AF_PACKET, SOCK_DGRAM, 0);
  sockaddr_ll address_;
  std::array<unsigned char, crypto_aead_chacha20poly1305_IETF_KEYBYTES> key_{};
  std::vector<unsigned char> frame_;
  std::vector<unsigned char> plain_;
  std::uint64_t count_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc < 4 || sodium_init() < 0) return 2;
  const std::string role = argv[1];
  BareNode node(argv[2], std::stoul(argv[3]));
  bool working = node.bind();
  for (auto next = std::chrono::steady_clock::now(); working;) {
    if (role == "source" && argc > 4) {
      // Like a daemon at the source, it wakes again for the relay's copy.
      working = node.send() && node.receive();
      next += std::chrono::nanoseconds(1'000'000'000 / std::stol(argv[4]));
      std::this_thread::sleep_until(next);
    } else {
      working = node.receive() && (role == "sink" || node.send());
    }
  }
  std::perror("bare_relay");
  return 1;
}
