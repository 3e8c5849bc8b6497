#include "emulation/system/process.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <system_error>

#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

std::string package_of(const std::string& program) {
  if (program == "ip" || program == "tc") return "iproute2";
  if (program == "nft") return "nftables";
  if (program == "gnuplot") return "gnuplot-nox";
  if (program == "ssh") return "openssh-client";
  return program == "rldpd" ? "rldp" : program;
}

/// Runs between fork and exec, where another thread may hold a lock: system calls only.
[[noreturn]] void become(const char* program, char* const* arguments, const Plumbing& plumbing,
                         pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(126);
  std::signal(SIGPIPE, SIG_DFL);
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  int stream = 0;
  for (const int source : {plumbing.input, plumbing.output, plumbing.errors}) {
    dup2(source < 0 ? nothing : source, stream++);
  }
  if (plumbing.network < 0 || setns(plumbing.network, CLONE_NEWNET) == 0) execv(program, arguments);
  _exit(126);
}

int exit_status(int status) {
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace

int checked(long result, const std::string& doing) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), "cannot " + doing);
  return static_cast<int>(result);
}

Process::Process(const Command& command, const Plumbing& plumbing) {
  const auto program = find_program(command.at(0));
  if (!program) {
    throw std::runtime_error("cannot find " + command[0] + "; install the package " +
                             package_of(command[0]) + ", or add its folder to PATH");
  }
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  const pid_t parent = getpid();
  // The child must not allocate, as another thread may have held the allocator's lock.
  const std::string action = "start " + command[0];
  id_ = checked(fork(), action);
  if (id_ == 0) become(program->c_str(), arguments.data(), plumbing, parent);
}

Process::~Process() {
  if (!status_) kill(id_, SIGKILL);
  wait();
}

int Process::wait() {
  int status = 0;
  while (!status_) {
    if (waitpid(id_, &status, 0) >= 0 || errno != EINTR) status_ = exit_status(status);
  }
  return *status_;
}

bool Process::ended() {
  int status = 0;
  if (!status_ && waitpid(id_, &status, WNOHANG) == id_) status_ = exit_status(status);
  return status_.has_value();
}

MemoryFile::MemoryFile(std::string_view content)
    : file_(checked(memfd_create("rldp-lab", MFD_CLOEXEC), "make a file in memory")) {
  for (std::size_t done = 0; done < content.size();) {
    const ssize_t count =
        pwrite(get(), content.data() + done, content.size() - done, static_cast<off_t>(done));
    done += static_cast<std::size_t>(checked(count, "write a file in memory"));
  }
}

std::string MemoryFile::content() const {
  std::string text;
  std::array<char, 1 << 16> block{};
  while (true) {
    const ssize_t count = pread(get(), block.data(), block.size(), static_cast<off_t>(text.size()));
    if (count <= 0) return text;
    text.append(block.data(), static_cast<std::size_t>(count));
  }
}

std::string MemoryFile::tail() const {
  const std::string text = content();
  const auto lines = split(text, "\r\n");
  std::string tail;
  for (std::size_t i = lines.size() - std::min<std::size_t>(lines.size(), 3); i < lines.size();
       ++i) {
    tail += (tail.empty() ? "" : " ") + std::string(lines[i].substr(0, 500));
  }
  return tail;
}

std::string output_of(const Command& command, std::string_view input, int network) {
  const MemoryFile in(input);
  const MemoryFile out;
  const MemoryFile errors;
  const int status = Process(command, {in.get(), out.get(), errors.get(), network}).wait();
  if (status == 0) return out.content();
  const std::string name = std::filesystem::path(command[0]).filename();
  const std::string cause = errors.tail();
  if (cause.starts_with(name + ": ")) throw std::runtime_error(cause.substr(name.size() + 2));
  throw std::runtime_error(name + " ended with status " + std::to_string(status) + ": " + cause);
}

std::filesystem::path own_program() {
  return std::filesystem::read_symlink("/proc/self/exe");
}

std::optional<std::filesystem::path> find_program(const std::string& name) {
  if (name.find('/') != name.npos) {
    return access(name.c_str(), X_OK) == 0 ? std::optional(name) : std::nullopt;
  }
  const std::filesystem::path beside = own_program().parent_path();
  std::vector<std::filesystem::path> folders{beside, beside.parent_path() / "sbin"};
  const char* path = std::getenv("PATH");
  for (const std::string_view folder : split(path ? path : "", ":")) folders.emplace_back(folder);
  folders.insert(folders.end(), {"/usr/local/sbin", "/usr/sbin", "/sbin"});
  for (const auto& folder : folders) {
    if (access((folder / name).c_str(), X_OK) == 0) return folder / name;
  }
  return std::nullopt;
}

std::string shell_word(std::string_view text) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./,:@";
  if (!text.empty() && text.find_first_not_of(plain) == text.npos) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

}  // namespace rldp::lab
