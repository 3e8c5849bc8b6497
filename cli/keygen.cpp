#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include "cli/commands.hpp"
#include "cli/exit_status.hpp"
#include "cli/terminal.hpp"
#include "protocol/link/key.hpp"

namespace rldp::cli {

int keygen(const Globals& globals) {
  struct stat output {};
  if (::fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode) &&
      (output.st_mode & S_IROTH)) {
    complain("other users can read the file that this key goes to; run chmod 600 on it");
  }
  std::string key = Key::generate().to_base64();
  if (globals.json) print(R"({"key":")");
  print(key);
  print(globals.json ? "\"}\n" : "\n");
  ::explicit_bzero(key.data(), key.size());
  return exit_ok;
}

}  // namespace rldp::cli
