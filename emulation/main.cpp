#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cstdio>

#include "emulation/commands/commands.hpp"
#include "emulation/media/hosts/agent.hpp"
#include "emulation/research/model/model_command.hpp"
#include "emulation/research/paper/paper_command.hpp"
#include "emulation/scenario/parameters.hpp"
#include "emulation/system/text.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

/// Seeds pass through JSON, whose readers may hold them as doubles.
constexpr double largest_seed = 1e15;

/// Rewrites the number plainly. CLI11 by itself reads 010 as 8, and lets "nan" through a range.
CLI::Validator number_from(double least, double most) {
  const auto check = [least, most](std::string& text) {
    const auto value = parse_number(text);
    if (!value || *value < least || *value > most) {
      return "give a number from " + number_text(least) + " to " + number_text(most);
    }
    text = fmt::format("{}", *value);
    return std::string();
  };
  return {check, ""};
}

void add_seed_flag(CLI::App& command, std::uint64_t& seed) {
  command.add_option("--seed", seed, "The first run's seed (default: 1)")
      ->transform(number_from(0, largest_seed));
}

void add_algorithm_flag(CLI::App& command, std::vector<std::string>& algorithms) {
  command.add_option("-a,--algorithm", algorithms, "Names from `list` (default: reliable)")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("A,B");
}

void add_jobs_flag(CLI::App& command, std::size_t& jobs) {
  command.add_option("-j,--jobs", jobs, "Runs at once (default: one a core; real daemons: 1)")
      ->transform(number_from(1, 4096));
}

CLI::Option* add_commands_flag(CLI::App& command, bool& commands) {
  return command.add_flag("--commands", commands,
                          "Print a command for each run still to do, for GNU parallel or Slurm");
}

std::vector<double> values_of(const Parameter& parameter, const std::string& flag,
                              const std::string& list) {
  std::vector<double> values;
  for (const std::string_view word : split(list, ",")) {
    const auto value = parse_value(parameter, word);
    if (!value) {
      const std::string wanted =
          parameter.words.empty() ? "a plain number" : allowed_values(parameter);
      throw CLI::ValidationError(flag, in_quotes(word) + " is not " + wanted);
    }
    values.push_back(*value);
  }
  if (values.empty()) throw CLI::ValidationError(flag, "it needs a number");
  return values;
}

void add_scenario_flags(CLI::App& command, RunOptions& options) {
  Sweep& sweep = options.sweep;
  command.add_option("scenario", options.scenarios, "A name from `list`, or a file")->required();
  add_algorithm_flag(command, sweep.algorithms);
  add_seed_flag(command, sweep.first_seed);
  command.add_option("--flow", options.flows, "Leave out the scenario's other flows")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("NAME,NAME");
  command.add_option("--vary", options.varied_flow, "Change this flow alone, and keep the others")
      ->type_name("NAME");
  for (const Parameter& parameter : parameters()) {
    std::string flag = "--" + std::string(parameter.name);
    std::replace(flag.begin(), flag.end(), '_', '-');
    const auto add_axis = [&sweep, &parameter, flag](const std::string& list) {
      sweep.axes.push_back({std::string(parameter.name), values_of(parameter, flag, list)});
    };
    std::string kinds = (parameter.most > 0 ? "N " : "") + std::string(parameter.words);
    std::replace(kinds.begin(), kinds.end(), ' ', '|');
    command.add_option_function<std::string>(flag, add_axis, std::string(parameter.meaning))
        ->type_name(parameter.words.empty() ? "N,N" : kinds)
        ->group("Changes to the scenario (for run and sweep, several values make a sweep)");
  }
  // One would undo the other, and rows would be labelled with a value that they did not run with.
  command.get_option("--nodes")->excludes("--columns")->excludes("--rows");
  command.get_option("--side")->excludes("--degree");
  command.get_option("--speed")->excludes("--min-speed")->excludes("--max-speed");
}

CLI::Option* add_loss_by_flag(CLI::App& command, std::string& loss_by) {
  return command.add_option("--loss-by", loss_by, "What drops frames (default: netem, if present)")
      ->check(CLI::IsMember({"netem", "nftables"}));
}

void add_netns_flags(CLI::App& command, MediumOptions& options) {
  add_loss_by_flag(command, options.loss_by)->group("Medium netns");
  command.add_option("--pcap", options.pcap, "Record every frame as sent, and the key in FILE.key")
      ->type_name("FILE")
      ->group("Medium netns");
}

CLI::Option* add_worst_flag(CLI::App& command, std::size_t& flows) {
  return command.add_option("--worst", flows, "The worst flows that a survey lists (default: 10)")
      ->transform(number_from(0, max_tasks * max_flows));
}

CLI::Option* add_output_flags(CLI::App& command, OutputOptions& output) {
  command.add_flag("--json", output.json, "Print JSON in place of the tables");
  command.add_flag("--counters", output.counters, "Also print the engines' counters");
  CLI::Option* survey =
      command.add_flag("--survey", output.survey, "Sum up each algorithm's runs, as survey does")
          ->excludes("--counters");
  add_worst_flag(command, output.worst_flows)->needs(survey);
  return command.add_option("-o,--out", output.folder, "Write JSON, CSV and an HTML report here")
      ->type_name("DIR");
}

CLI::Option* add_run_flags(CLI::App& command, RunOptions& options) {
  add_scenario_flags(command, options);
  Sweep& sweep = options.sweep;
  command.add_option("-m,--medium", sweep.medium,
                     "sim (default), netns, ns3 (default with --radio) or hosts");
  command.add_option("--follow", sweep.follow, "Show who sent, lost and mended one message")
      ->type_name("worst|FLOW|N");
  command.add_option("-n,--runs", sweep.runs, "Seeds to run, one after another (default: 1)")
      ->transform(number_from(1, max_tasks));
  add_jobs_flag(command, options.jobs);
  add_netns_flags(command, sweep.options);
  const std::string hosts = "Medium hosts";
  command.add_option("--hosts", sweep.options.hosts_file, "The hosts, one a line")
      ->type_name("FILE")
      ->group(hosts);
  command.add_option("--ssh", sweep.options.ssh, "What reaches a host (default: ssh)")
      ->type_name("COMMAND")
      ->group(hosts);
  command.add_flag("--mask", sweep.options.mask, "Ignore hosts that the layout puts out of range")
      ->group(hosts);
  return add_output_flags(command, options.output);
}

int run_as_asked(const CLI::App& command, RunOptions& options) {
  if (command.count("--radio") > 0 && command.count("--medium") == 0) options.sweep.medium = "ns3";
  return run_command(options);
}

/// What the flags fill in, and the exit status of the subcommand that ran.
struct Invocation {
  RunOptions run;
  CalibrateOptions calibrate;
  HoldOptions hold;
  ModelOptions model;
  PaperOptions paper;
  Family family = Family::ordinary;
  std::string file;
  std::vector<std::filesystem::path> folders;
  int status = 0;
};

void add_experiment_commands(CLI::App& app, Invocation& call) {
  CLI::App* run = app.add_subcommand("run", "Run scenarios, and print delivery, delay and cost");
  add_run_flags(*run, call.run);
  run->callback([&call, run] { call.status = run_as_asked(*run, call.run); });

  CLI::App* sweep = app.add_subcommand("sweep", "As run, but it resumes, or lists its runs");
  add_run_flags(*sweep, call.run)->required();
  add_commands_flag(*sweep, call.run.commands);
  sweep->callback([&call, sweep] {
    call.run.resume = Resume::this_build;
    call.status = run_as_asked(*sweep, call.run);
  });

  CLI::App* job = app.add_subcommand("job", "Do one run that `sweep --commands` listed");
  job->add_option("task", call.file, "Its file, or - for standard input")->required();
  job->add_option("-o,--out", call.run.output.folder, "Save its record here, not print it");
  job->callback([&] { call.status = job_command(call.file, call.run.output.folder); });

  CLI::App* merge = app.add_subcommand("merge", "Make one report of all the runs in some folders");
  merge->add_option("folder", call.folders, "Made by --out; the first gets the report")->required();
  add_output_flags(*merge, call.run.output);
  merge->callback([&] { call.status = merge_command(call.folders, call.run.output); });

  CLI::App* inspect = app.add_subcommand("inspect", "Say how a scenario or a file is read");
  inspect->add_option("file", call.file, "A scenario, a topology or a movement file")->required();
  inspect->add_flag("--json", call.run.output.json, "Print JSON");
  inspect->callback([&] { call.status = inspect_command(call.file, call.run.output.json); });

  CLI::App* beliefs = app.add_subcommand("beliefs", "Check reliable's beliefs against the truth");
  add_scenario_flags(*beliefs, call.run);
  beliefs->add_flag("--json", call.run.output.json, "Print JSON");
  beliefs->callback([&] { call.status = beliefs_command(call.run); });

  CLI::App* radio = app.add_subcommand("radio", "Check ns3's ofdm radio against 802.11's timing");
  radio->add_option("-o,--out", call.run.output.folder, "Write CSV, a plot and an HTML page here")
      ->type_name("DIR");
  radio->callback([&] { call.status = radio_command(call.run.output.folder); });

  app.add_subcommand("list", "Name the built-in scenarios and the algorithms")->callback([&] {
    call.status = list_command();
  });
}

void add_drawing_flags(CLI::App& command, Invocation& call) {
  const auto set_family = [&call](const std::string& name) {
    const auto* found = std::find(family_names.begin(), family_names.end(), name);
    call.family = static_cast<Family>(found - family_names.begin());
  };
  command.add_option_function<std::string>("--family", set_family, "The default is ordinary")
      ->check(CLI::IsMember(std::vector<std::string>(family_names.begin(), family_names.end())));
  add_seed_flag(command, call.run.sweep.first_seed);
  command.add_option("-n,--runs", call.run.sweep.runs, "Scenarios, one for each seed (default: 1)")
      ->transform(number_from(1, max_tasks));
}

void add_drawing_commands(CLI::App& app, Invocation& call) {
  RunOptions& run = call.run;
  CLI::App* draw = app.add_subcommand("draw", "Print the scenario that a seed draws");
  add_drawing_flags(*draw, call);
  draw->add_option("-o,--out", run.output.folder, "Write a file for each here")->type_name("DIR");
  draw->callback([&] { call.status = draw_command(call.family, call.run); });

  CLI::App* survey = app.add_subcommand("survey", "Run drawn scenarios, and sum up beside flood");
  add_drawing_flags(*survey, call);
  add_algorithm_flag(*survey, run.sweep.algorithms);
  survey->add_option("-m,--medium", run.sweep.medium, "The default is sim")
      ->check(CLI::IsMember({"sim", "ns3", "netns"}));
  add_jobs_flag(*survey, run.jobs);
  add_worst_flag(*survey, run.output.worst_flows);
  survey->add_flag("--json", run.output.json, "Print JSON in place of the tables");
  CLI::Option* out = survey->add_option("-o,--out", run.output.folder, "Keep and resume runs here");
  add_commands_flag(*survey, run.commands)->needs(out->type_name("DIR"));
  survey->callback([&] { call.status = survey_command(call.family, call.run); });
}

void add_daemon_commands(CLI::App& app, Invocation& call) {
  CLI::App* demo = app.add_subcommand("demo", "Carry a text across real daemons on lossy links");
  demo->add_option("-o,--out", call.run.output.folder, "For the report (default: rldp-demo)")
      ->type_name("DIR");
  demo->callback([&] { call.status = demo_command(call.run.output.folder); });

  CLI::App* hold =
      app.add_subcommand("hold", "Keep a network of real daemons up, for your own use");
  add_scenario_flags(*hold, call.run);
  add_netns_flags(*hold, call.run.sweep.options);
  hold->add_flag("--traffic", call.hold.traffic, "Also send the scenario's flows");
  std::vector<std::string>& flags = call.hold.daemon_flags;
  const auto add_tun = [&flags](const std::string& name) { flags.push_back("--tun=" + name); };
  hold->add_option_function<std::string>("--tun", add_tun, "Give each daemon a virtual interface")
      ->type_name("NAME");
  hold->add_flag_callback(
      "--tun-prune", [&flags] { flags.emplace_back("--tun-prune"); }, "As for rldpd");
  hold->footer("All that follows -- goes to each rldpd, as in: -- --tun rldp0 --tun-lifetime 200");
  hold->callback([&] { call.status = hold_command(call.run, call.hold); });

  CalibrateOptions& asked = call.calibrate;
  CLI::App* calibrate =
      app.add_subcommand("calibrate", "Check that netns links lose what is asked");
  calibrate->add_option("--loss", asked.link.loss, "Share of frames lost (default: 0.2)")
      ->transform(number_from(0.05, 0.95));
  calibrate->add_option("--burst", asked.link.burst, "Mean frames lost in a row (default: 1)")
      ->transform(number_from(1, 20));
  add_loss_by_flag(*calibrate, asked.loss_by);
  calibrate->add_flag("--json", asked.json, "Print JSON");
  calibrate->callback([&] { call.status = calibrate_command(call.calibrate); });

  app.add_subcommand("agent", "What --medium hosts starts on each host")->callback([&] {
    call.status = run_agent();
  });
}

void add_model_command(CLI::App& app, Invocation& call) {
  CLI::App* command = app.add_subcommand("model", "The paper's analysis, checked by Monte Carlo");
  const auto add = [command](const char* flag, auto& value, const char* meaning, double least,
                             double most) {
    command->add_option(flag, value, meaning)
        ->transform(number_from(least, most))
        ->capture_default_str();
  };
  ModelOptions& options = call.model;
  ModelCase& model = options.model;
  add("--neighbors", model.neighbors, "The receiver's neighbours", 1, 200);
  add("--omega", model.forwarding, "The chance that a node forwards", 0, 1);
  add("--loss", model.loss, "The chance that a link loses a frame", 0, 1);
  add("--phi", model.extinction, "The chance that a message dies out on its way", 0, 1);
  add("--generation", model.generation, "Packets in a generation", 1, 256);
  add("--trials", options.trials, "Generations to play out for each case", 100, 1e8);
  add("--graphs", options.graphs, "Random graphs for each size of square", 100, 1e8);
  add("--seed", options.seed, "The seed", 0, largest_seed);
  command->add_option("-o,--out", options.folder, "Write CSV, plots and an HTML page here")
      ->type_name("DIR");
  command->callback([&] { call.status = model_command(call.model); });
}

void add_paper_command(CLI::App& app, Invocation& call) {
  PaperOptions& options = call.paper;
  EvaluationScale& scale = options.scale;
  CLI::App* command = app.add_subcommand("paper", "Run the paper's evaluation, and draw its plots");
  command->add_flag("--full", scale.full, "The paper's 20 runs of 900 s: days on two cores");
  command->add_option("-n,--runs", scale.runs, "Seeds for each point (default: 8)")
      ->transform(number_from(1, 1000));
  command->add_option("--duration", scale.seconds, "Seconds of traffic in a run (default: 5)")
      ->transform(number_from(1, 10'000));
  add_seed_flag(*command, scale.first_seed);
  command->add_option("-a,--algorithm", scale.extra_algorithms, "Also run these at every point")
      ->delimiter(',')
      ->type_name("A,B");
  command->add_option("-m,--medium", scale.medium, "ns3 (default), or sim for a quick look")
      ->check(CLI::IsMember({"ns3", "sim"}).description(""));
  add_jobs_flag(*command, options.jobs);
  add_commands_flag(*command, options.commands);
  command->add_option("-o,--out", options.folder, "Keep and resume here (default: paper-results)")
      ->type_name("DIR");
  command->callback([&] { call.status = paper_command(call.paper); });
}

int lab_main(int count, char** arguments) {
  CLI::App app("Broadcast experiments, from one scenario to a report.", "rldp-lab");
  app.set_version_flag("-V,--version", "rldp-lab " RLDP_VERSION);
  app.require_subcommand(0, 1);
  Invocation call;
  add_experiment_commands(app, call);
  add_drawing_commands(app, call);
  add_daemon_commands(app, call);
  add_model_command(app, call);
  add_paper_command(app, call);
  // Last, since a subcommand takes over the footer that is there when it is added.
  app.footer("For example:\n  rldp-lab run sparse-loss20 -a reliable,paper,flood -n 5 -o results");
  // CLI11 would take what follows "--" for more scenarios.
  if (count > 1 && arguments[1] == std::string_view("hold")) {
    char** const dashes = std::find(arguments, arguments + count, std::string_view("--"));
    call.hold.daemon_flags.assign(std::min(dashes + 1, arguments + count), arguments + count);
    count = static_cast<int>(dashes - arguments);
  }
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (app.get_subcommands().empty()) {
    std::fputs(app.help().c_str(), stderr);
    return 2;
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw std::runtime_error("cannot write to standard output");
  }
  return call.status;
}

}  // namespace
}  // namespace rldp::lab

int main(int count, char** arguments) try {
  return rldp::lab::lab_main(count, arguments);
} catch (const std::exception& error) {
  std::fprintf(stderr, "rldp-lab: %s\n", rldp::printable(error.what()).c_str());
  return 1;
}
