#pragma once

#include <filesystem>

#include "emulation/results/report/page.hpp"

namespace rldp::lab {

/// Findings that are printed as they come. Given a folder, they also make a page there, with each
/// table as NAME.csv and each plot as NAME.svg.
class WriteUp {
 public:
  /// Throws std::runtime_error if the folder cannot be made.
  WriteUp(std::string title, std::filesystem::path folder);

  void heading(std::string_view text);
  void paragraph(std::string_view text);
  void table(const std::string& name, const Table& table);
  void plot(const std::string& name, const Plot& plot);
  /// From here on, nothing is printed but where the page is.
  void stop_printing() { prints_ = false; }
  void finish(const std::string& page_name) const;

 private:
  Page page_;
  std::filesystem::path folder_;
  bool prints_ = true;
};

}  // namespace rldp::lab
