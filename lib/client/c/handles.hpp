#pragma once

// What stands behind the C interface's opaque types.

#include <rldp/client.h>

#include <chrono>
#include <optional>
#include <rldp/client.hpp>
#include <string>

struct rldp_options {
  rldp::client::Distribution distribution;
  rldp::client::Handling handling;
  rldp::client::SendOptions send;
};

struct rldp_event {
  rldp::client::AnyEvent event;
  std::optional<std::chrono::milliseconds> age;
  std::optional<rldp::client::StorePlace> place;
};

struct rldp_connection {
  rldp::client::Connection daemon;
  rldp_event last_event;
  std::string last_reply;
};
