// Reads a task on standard input, and writes its record on standard output.

#include <iostream>
#include <iterator>

#include "emulation/media/ns3/ns3_medium.hpp"
#include "emulation/media/task/task.hpp"
#include "emulation/research/rivals/algorithms.hpp"

int main() try {
  using namespace rldp::lab;
  const Task task = parse_task({std::istreambuf_iterator<char>(std::cin), {}});
  const RunResult result = run_on_ns3(task.job, make_algorithm(task.job.algorithm));
  return std::cout << record_json({task, result}) << std::flush ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "rldp-lab-ns3: " << error.what() << '\n';
  return 1;
}
