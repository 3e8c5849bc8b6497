// Reads a task on standard input, and writes its record on standard output. With the argument
// `radio`, it measures the ofdm radio instead.

#include <iostream>
#include <iterator>

#include "emulation/media/ns3/ns3_medium.hpp"
#include "emulation/media/ns3/radio_trials.hpp"
#include "emulation/media/task/task.hpp"
#include "emulation/research/rivals/algorithms.hpp"

int main(int count, char** arguments) try {
  using namespace rldp::lab;
  if (count == 2 && std::string_view(arguments[1]) == "radio") {
    return std::cout << run_radio_trials() << std::flush ? 0 : 1;
  }
  const Task task = parse_task({std::istreambuf_iterator<char>(std::cin), {}});
  const RunResult result = run_on_ns3(task.job, make_algorithm(task.job.algorithm));
  return std::cout << record_json({task, result}) << std::flush ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "rldp-lab-ns3: " << error.what() << '\n';
  return 1;
}
