#include "cli/web/http_server.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>
#include <list>
#include <memory>
#include <utility>

// Boost 1.74 uses <utility> and does not include it, so these come last.
#include <boost/asio/ip/host_name.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http.hpp>

namespace rldp::cli {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;

constexpr std::size_t max_connections = 64;
constexpr auto client_patience = std::chrono::seconds(15);
constexpr auto retry_interval = std::chrono::milliseconds(50);
constexpr int max_retries = 100;
constexpr std::string_view plain_text = "text/plain; charset=utf-8";

/// A page from elsewhere can read ours by pointing a name of its own at this machine. It cannot do
/// that with an address, nor with one of this machine's own names.
bool is_own_host(std::string host) {
  if (const auto colon = host.rfind(':'); colon != std::string::npos && !host.ends_with(']'))
    host.resize(colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  ErrorCode no_address;
  asio::ip::make_address(host, no_address);
  const std::string own = asio::ip::host_name();
  const auto is = [&](const std::string& name) {
    return ::strcasecmp(host.c_str(), name.c_str()) == 0;
  };
  return !no_address || is("localhost") || is(own) || is(own + ".local");
}

/// One connection, which lives for as long as a handler holds it.
class Visit : public std::enable_shared_from_this<Visit> {
 public:
  Visit(tcp::socket socket, const FindResource& find)
      : stream_(std::move(socket)), retry_(stream_.get_executor()), find_(find) {}

  void read() {
    request_ = {};
    stream_.expires_after(client_patience);
    http::async_read(stream_, buffer_, request_,
                     [self = shared_from_this()](ErrorCode error, std::size_t) {
                       if (!error) self->answer(max_retries);
                     });
  }

  void close() { stream_.close(); }

 private:
  void answer(int retries_left) {
    if (!is_own_host(std::string(request_[http::field::host]))) {
      return write(
          {403, plain_text, "Open this page by the machine's address, or as localhost.\n"});
    }
    if (request_.method() != http::verb::get && request_.method() != http::verb::head) {
      return write({405, plain_text, "This page can only be read.\n"});
    }
    const std::string target(request_.target());
    if (auto found = find_(target.substr(0, target.find('?')), retries_left == 0)) {
      return write(std::move(*found));
    }
    retry_.expires_after(retry_interval);
    retry_.async_wait(
        [self = shared_from_this(), retries_left](ErrorCode) { self->answer(retries_left - 1); });
  }

  void write(Resource resource) {
    response_ = {};
    response_.version(request_.version());
    response_.result(resource.status);
    response_.keep_alive(request_.keep_alive());
    response_.set(http::field::content_type, std::string(resource.type));
    response_.set(http::field::cache_control, "no-store");
    response_.set(http::field::allow, "GET, HEAD");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("Content-Security-Policy",
                  "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'");
    response_.content_length(resource.body.size());
    if (request_.method() != http::verb::head) response_.body() = std::move(resource.body);
    stream_.expires_after(client_patience);
    http::async_write(stream_, response_,
                      [self = shared_from_this()](ErrorCode error, std::size_t) {
                        if (!error && self->response_.keep_alive()) self->read();
                      });
  }

  boost::beast::tcp_stream stream_;
  asio::steady_timer retry_;
  const FindResource& find_;
  boost::beast::flat_buffer buffer_;
  /// The parser refuses a header of over 8 KiB, and any body.
  http::request<http::empty_body> request_;
  http::response<http::string_body> response_;
};

class Listener {
 public:
  Listener(asio::io_context& loop, const tcp::endpoint& place, const FindResource& find)
      : acceptor_(loop, place), pause_(loop), find_(find) {}

  void accept() {
    acceptor_.async_accept([this](ErrorCode error, tcp::socket socket) {
      if (!error) admit(std::move(socket));
      // Out of descriptors, accepting would fail at once for ever.
      pause_.expires_after(error ? retry_interval : std::chrono::milliseconds(0));
      pause_.async_wait([this](ErrorCode) { accept(); });
    });
  }

 private:
  /// The oldest gives way, so that idle connections keep no one out.
  void admit(tcp::socket socket) {
    visits_.remove_if([](const std::weak_ptr<Visit>& visit) { return visit.expired(); });
    if (visits_.size() == max_connections) {
      visits_.front().lock()->close();
      visits_.pop_front();
    }
    const auto visit = std::make_shared<Visit>(std::move(socket), find_);
    visits_.push_back(visit);
    visit->read();
  }

  tcp::acceptor acceptor_;
  asio::steady_timer pause_;
  const FindResource& find_;
  std::list<std::weak_ptr<Visit>> visits_;
};

}  // namespace

void serve_http(const HostAndPort& place, const FindResource& find,
                const std::function<void()>& on_listening) {
  asio::io_context loop;
  std::optional<Listener> listener;
  try {
    listener.emplace(loop, tcp::endpoint(asio::ip::make_address(place.host), place.port), find)
        .accept();
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot listen on {} ({}); give --listen a free port on an address of this "
                    "machine",
                    to_string(place), error.code().message()));
  }
  on_listening();
  loop.run();
}

}  // namespace rldp::cli
