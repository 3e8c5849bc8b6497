#include "emulation/results/report/page.hpp"

#include <stdexcept>

namespace rldp::lab {
namespace {

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 1140px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.7em; margin-bottom: .2em; overflow-wrap: anywhere; }
h2 { font-size: 1.25em; margin-top: 1.6em; border-bottom: 1px solid #ddd; }
p { max-width: 52em; }
.warning { background: #fff4e0; border-left: 4px solid #e69f00; padding: .4em .8em; }
.table { overflow-x: auto; margin: 1em 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .8em; text-align: right; white-space: nowrap; }
th { border-bottom: 2px solid #888; }
tr:nth-child(odd) td { background: #f5f5f5; }
.word { text-align: left; }
figure { display: inline-block; vertical-align: top; width: 560px; max-width: 100%; margin: .6em 0; }
figure.wide { width: 100%; }
figure svg { width: 100%; height: auto; }
figcaption { color: #555; font-size: .9em; padding: 0 1em; }
summary { cursor: pointer; }
</style>
)";

std::string element(const std::string& tag, std::string_view text, const std::string& style = "") {
  return "<" + tag + (style.empty() ? "" : " class=\"" + style + "\"") + ">" + markup_text(text) +
         "</" + tag + ">\n";
}

}  // namespace

void Page::heading(std::string_view text) {
  body_ += element("h2", text);
}

void Page::paragraph(std::string_view text) {
  body_ += element("p", text);
}

void Page::warning(std::string_view text) {
  body_ += element("p", text, "warning");
}

void Page::table(const Table& table) {
  const auto add = [&](const std::vector<std::string>& cells, const std::string& tag) {
    body_ += "<tr>";
    for (std::size_t i = 0; i < cells.size(); ++i) {
      body_ += element(tag, cells[i], i < table.word_columns ? "word" : "");
    }
    body_ += "</tr>\n";
  };
  body_ += "<div class=\"table\"><table>\n";
  add(table.headings, "th");
  for (const auto& cells : table.rows) add(cells, "td");
  body_ += "</table></div>\n";
}

void Page::folded_table(std::string_view summary, const Table& table) {
  body_ += "<details>" + element("summary", summary);
  this->table(table);
  body_ += "</details>\n";
}

std::optional<std::string> Page::plot(const Plot& plot) try {
  std::string svg = plot_svg(plot);
  figure(svg, "");
  return svg;
} catch (const std::runtime_error& error) {
  warning(plot.title + " could not be drawn: " + error.what() + ".");
  return std::nullopt;
}

void Page::figure(const std::string& svg, std::string_view caption) {
  body_ +=
      "<figure>" + svg + (caption.empty() ? "" : element("figcaption", caption)) + "</figure>\n";
}

void Page::wide_figure(const std::string& svg) {
  body_ += "<figure class=\"wide\">" + svg + "</figure>\n";
}

std::string Page::html() const {
  return std::string(page_head) + element("title", title_) + element("h1", title_) + body_ +
         "</html>\n";
}

}  // namespace rldp::lab
