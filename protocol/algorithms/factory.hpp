#pragma once

#include <functional>
#include <memory>

namespace rldp {

class Algorithm;
struct Context;

using AlgorithmFactory = std::function<std::unique_ptr<Algorithm>(const Context&)>;

}  // namespace rldp
