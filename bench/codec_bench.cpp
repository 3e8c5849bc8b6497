// Times each kernel beside ISA-L and beside plain XOR, and prints the ratios that are targets.

#include <benchmark/benchmark.h>
#include <isa-l/erasure_code.h>

#include <algorithm>
#include <cstdio>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <utility>

#include "protocol/coding/decoder.hpp"

namespace rldp {
namespace {

constexpr int generation = 30;
constexpr std::size_t longest_row = 1408;
constexpr std::array<std::size_t, 2> row_lengths{256, 1400};

/// Random rows, aligned as both sides like them, and more coefficients than any cache of tables
/// could follow.
struct Workload {
  Workload() {
    std::mt19937 random(1);
    for (auto& byte : coefficients) byte = static_cast<std::uint8_t>(1 + random() % 255);
    for (auto& byte : bytes) byte = static_cast<std::uint8_t>(random());
  }
  std::uint8_t* fresh_coefficients() {
    next = (next + 31) % (coefficients.size() - generation * generation);
    return &coefficients[next];
  }
  /// The inputs, then as many outputs.
  std::vector<std::uint8_t*> rows(std::size_t length) {
    const std::size_t stride = (length + 63) / 64 * 64;
    std::vector<std::uint8_t*> starts(2 * generation);
    for (std::size_t i = 0; i < starts.size(); ++i) starts[i] = &bytes[i * stride];
    return starts;
  }

  alignas(64) std::array<std::uint8_t, 2 * generation * longest_row> bytes;
  std::array<std::uint8_t, 4096> coefficients;
  std::size_t next = 0;
};
Workload workload;

using IsalCoder = decltype(&ec_encode_data);

void isal_code(benchmark::State& state, std::size_t length, IsalCoder code, int outputs,
               bool fresh) {
  auto rows = workload.rows(length);
  alignas(64) static std::array<std::uint8_t, 32 * generation * generation> tables;
  ec_init_tables(generation, outputs, workload.fresh_coefficients(), tables.data());
  while (state.KeepRunning()) {
    if (fresh) ec_init_tables(generation, outputs, workload.fresh_coefficients(), tables.data());
    code(static_cast<int>(length), generation, outputs, tables.data(), rows.data(),
         &rows[generation]);
  }
}

Decoder decode_generation(const field::Kernel& kernel, const std::vector<std::uint8_t*>& rows,
                          std::size_t length) {
  Decoder decoder(kernel);
  while (decoder.rank() < generation) {
    decoder.add({workload.fresh_coefficients(), generation}, {rows[decoder.rank()], length});
    while (auto column = decoder.poll_solved()) benchmark::DoNotOptimize(decoder.payload(*column));
  }
  return decoder;
}

void decode(benchmark::State& state, std::size_t length, const field::Kernel* kernel) {
  const auto rows = workload.rows(length);
  while (state.KeepRunning()) decode_generation(*kernel, rows, length);
}

void recode(benchmark::State& state, std::size_t length, const field::Kernel* kernel) {
  const Decoder decoder = decode_generation(*kernel, workload.rows(length), length);
  Bytes coefficients;
  Bytes payload;
  while (state.KeepRunning()) {
    decoder.recode({workload.fresh_coefficients(), generation}, coefficients, payload);
  }
}

using RowOperation = decltype(field::Kernel::multiply_add);

/// The limit: the same loads and stores as a kernel's, with no multiplication.
template <std::size_t Width>
[[gnu::always_inline]] inline void add_alone(std::uint8_t* target, const std::uint8_t* source,
                                             std::size_t length) {
  using Vector [[gnu::vector_size(Width), gnu::aligned(1), gnu::may_alias]] = std::uint8_t;
#pragma GCC unroll 2
  for (std::size_t at = 0; at < length; at += Width) {
    *reinterpret_cast<Vector*>(target + at) ^= *reinterpret_cast<const Vector*>(source + at);
  }
}

/// What a kernel is measured against: code that has vectors of the same width to work with.
struct Peers {
  IsalCoder isal;
  RowOperation add;
};

void add_16(std::uint8_t* target, const std::uint8_t* source, std::size_t length, std::uint8_t) {
  add_alone<16>(target, source, length);
}

#if defined(__x86_64__)
[[gnu::target("avx2")]] void add_32(std::uint8_t* target, const std::uint8_t* source,
                                    std::size_t length, std::uint8_t) {
  add_alone<32>(target, source, length);
}

[[gnu::target("avx512bw")]] void add_64(std::uint8_t* target, const std::uint8_t* source,
                                        std::size_t length, std::uint8_t) {
  add_alone<64>(target, source, length);
}

/// ISA-L gives its AVX-512 code no name, but chooses it wherever it runs.
const std::map<std::size_t, Peers> peers_by_width{{16, {ec_encode_data_sse, add_16}},
                                                  {32, {ec_encode_data_avx2, add_32}},
                                                  {64, {ec_encode_data, add_64}}};
#else
const std::map<std::size_t, Peers> peers_by_width{{16, {ec_encode_data, add_16}}};
#endif

void one_row(benchmark::State& state, std::size_t length, RowOperation operation) {
  const auto rows = workload.rows(length);
  benchmark::DoNotOptimize(operation);
  std::uint8_t weight = 0;
  while (state.KeepRunning()) operation(rows[1], rows[0], length, ++weight);
}

std::string case_name(std::string_view work, std::string_view who, std::size_t length) {
  return std::string(work) + "/" + std::string(who) + "/" + std::to_string(length);
}

std::string peer_name(const field::Kernel& kernel) {
  return "peer" + std::to_string(kernel.block_bytes);
}

void register_cases(std::size_t length) {
  const auto add = [&](std::string_view work, std::string_view who, auto body, auto... arguments) {
    benchmark::RegisterBenchmark(case_name(work, who, length).c_str(), body, length, arguments...);
  };
  std::size_t last_width = 0;
  for (const field::Kernel* kernel : field::supported_kernels()) {
    if (std::exchange(last_width, kernel->block_bytes) != kernel->block_bytes) {
      const Peers& peers = peers_by_width.at(kernel->block_bytes);
      add("recode", peer_name(*kernel), isal_code, peers.isal, 1, true);
      add("decode", peer_name(*kernel), isal_code, peers.isal, generation, false);
      add("row", peer_name(*kernel), one_row, peers.add);
    }
    add("recode", kernel->name, recode, kernel);
    add("decode", kernel->name, decode, kernel);
    add("row", kernel->name, one_row, kernel->multiply_add);
  }
}

/// Keeps each case's fastest repetition, the one that other programs disturbed least.
class FastestTimes : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context&) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const double time = run.GetAdjustedCPUTime();
      double& fastest = nanoseconds.try_emplace(run.run_name.function_name, time).first->second;
      fastest = std::min(fastest, time);
    }
  }
  std::map<std::string, double> nanoseconds;
};

struct Comparison {
  const char* work;
  const char* title;
  const char* peer;
  /// The most time that a kernel may take, as a multiple of the peer's.
  std::map<std::string_view, double> limits;
};

bool print_comparison(const Comparison& comparison, const std::map<std::string, double>& times) {
  bool all_hold = true;
  std::printf("\n%s\n%-9s %6s %10s %7s ns %7s  target\n", comparison.title, "kernel", "bytes", "ns",
              comparison.peer, "ratio");
  for (const field::Kernel* kernel : field::supported_kernels()) {
    for (const std::size_t length : row_lengths) {
      const auto ours = times.find(case_name(comparison.work, kernel->name, length));
      const auto peer = times.find(case_name(comparison.work, peer_name(*kernel), length));
      if (ours == times.end() || peer == times.end()) continue;
      const double ratio = ours->second / peer->second;
      std::printf("%-9s %6zu %10.1f %10.1f %7.2f", std::string(kernel->name).c_str(), length,
                  ours->second, peer->second, ratio);
      if (const auto limit = comparison.limits.find(kernel->name);
          limit != comparison.limits.end()) {
        const bool holds = ratio <= limit->second;
        std::printf("  at most %.2f: %s", limit->second, holds ? "holds" : "MISSED");
        all_hold = all_hold && holds;
      }
      std::printf("\n");
    }
  }
  return all_hold;
}

}  // namespace
}  // namespace rldp

int main(int argc, char** argv) {
  using namespace rldp;
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  for (const std::size_t length : row_lengths) register_cases(length);
  FastestTimes times;
  benchmark::RunSpecifiedBenchmarks(&times);

  const std::vector<Comparison> comparisons{
      {"recode",
       "Recode 30 rows, fresh coefficients",
       "ISA-L",
       {{"gfni512", 1 / 3.0}, {"gfni", 1 / 3.0}, {"avx2", 1}}},
      {"row", "Multiply and add one row", "XOR", {{"gfni512", 1.25}, {"gfni", 1.25}}},
      {"decode",
       "Decode 30 by 30, against ISA-L's coding alone (no inversion, tables ready)",
       "ISA-L",
       {{"gfni512", 1.5}, {"gfni", 1.5}, {"avx2", 1.5}}},
  };
  bool all_hold = true;
  for (const Comparison& comparison : comparisons) {
    all_hold = print_comparison(comparison, times.nanoseconds) && all_hold;
  }
  std::printf("\nEach kernel stands beside its peer's code for vectors of the same width.");
  std::printf(field::supported_kernels().front()->name.starts_with("gfni")
                  ? "\nISA-L has no GFNI path before 2.31, which flatters the gfni ratios.\n"
                  : "\nThis processor has no GFNI, so the targets for it were not measured.\n");
  return all_hold ? 0 : 1;
}
