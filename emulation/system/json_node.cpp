#include "emulation/system/json_node.hpp"

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "emulation/system/text.hpp"
#include "emulation/system/typed_json.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t max_json_depth = 64;
constexpr std::size_t max_json_values = 10'000'000;
constexpr double largest_exact_count = 0x1p53;

/// Takes the parser's events. The parser reads from `input`, whose position gives the line.
class TreeBuilder : public nlohmann::json_sax<nlohmann::json> {
 public:
  using Type = JsonNode::Type;

  explicit TreeBuilder(const std::string& text) : input(text), text_(text) {}

  bool null() override { return add(Type::null); }
  bool boolean(bool value) override { return add(Type::boolean, value ? "true" : "false"); }
  bool number_integer(number_integer_t n) override { return add(Type::number, std::to_string(n)); }
  bool number_unsigned(number_unsigned_t n) override {
    return add(Type::number, std::to_string(n));
  }
  bool number_float(number_float_t, const string_t& text) override {
    return add(Type::number, text);
  }
  bool string(string_t& text) override { return add(Type::string, text); }
  bool binary(binary_t&) override { return false; }
  bool start_object(std::size_t) override { return add(Type::object); }
  bool start_array(std::size_t) override { return add(Type::array); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    if (!open_.back().keys.insert(name).second) {
      throw TextError(line(), in_quotes(name) + " stands twice in one object; keep one");
    }
    key_ = lower_case(trimmed(name));
    std::replace_if(
        key_.begin(), key_.end(), [](char c) { return c == '-' || c == ' '; }, '_');
    return true;
  }

  bool parse_error(std::size_t, const std::string&,
                   const nlohmann::json::exception& error) override {
    const std::string message = error.what();
    const std::size_t cause = message.find(" - ");
    const std::string detail = message.substr(cause == message.npos ? 0 : cause + 3, 200);
    const bool encoding = detail.find("UTF-8") != detail.npos;
    throw TextError(line(), encoding ? "this is not UTF-8; save the file as UTF-8"
                                     : "this is not valid JSON: " + detail +
                                           "; look for a missing comma, quote or bracket");
  }

  std::istringstream input;
  JsonNode root;

 private:
  struct Container {
    JsonNode* node;
    std::set<std::string> keys;
  };

  std::size_t line() {
    // The parser has read one character past a number, which may be the line's end.
    const auto unread = static_cast<std::size_t>(std::max<long>(input.rdbuf()->in_avail(), 0));
    for (; counted_ + 1 + unread < text_.size(); ++counted_) line_ += text_[counted_] == '\n';
    return line_;
  }

  bool add(Type type, std::string text = {}) {
    if (++values_ > max_json_values) throw TextError(line(), "it has over 10 million values");
    JsonNode* parent = open_.empty() ? nullptr : open_.back().node;
    JsonNode& node = parent ? parent->children.emplace_back() : root;
    node = {type, line(), parent && parent->type == Type::array ? parent->key : key_,
            std::move(text)};
    node.key.resize(std::min<std::size_t>(node.key.size(), 64));
    if (type == Type::array || type == Type::object) open_.push_back({&node});
    if (open_.size() > max_json_depth) throw TextError(line(), "it is nested more than 64 deep");
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  const std::string& text_;
  std::vector<Container> open_;
  std::string key_;
  std::size_t values_ = 0;
  std::size_t counted_ = 0;
  std::size_t line_ = 1;
};

[[noreturn]] void refuse_type(const JsonNode& node, const std::string& wanted) {
  node.refuse((node.key.empty() ? "this" : in_quotes(node.key)) + " must be " + wanted +
              (node.text.empty() ? "" : ", not " + in_quotes(node.text)));
}

}  // namespace

void JsonNode::refuse(const std::string& cause) const {
  throw TextError(line, cause);
}

const std::vector<JsonNode>& JsonNode::members() const {
  if (type != Type::object) refuse_type(*this, "an object, in { }");
  return children;
}

const std::vector<JsonNode>& JsonNode::items() const {
  if (type != Type::array) refuse_type(*this, "a list, in [ ]");
  return children;
}

const JsonNode* JsonNode::find(std::string_view name) const {
  const JsonNode* found = nullptr;
  for (const JsonNode& member : members()) {
    if (member.key != name || member.type == Type::null) continue;
    if (found) member.refuse(in_quotes(name) + " stands twice in one object; keep one");
    found = &member;
  }
  return found;
}

const JsonNode& JsonNode::at(std::string_view name) const {
  const JsonNode* member = find(name);
  if (!member)
    refuse((key.empty() ? "this" : "this entry of " + in_quotes(key)) + " lacks " +
           in_quotes(name));
  return *member;
}

double JsonNode::number() const {
  const auto value = parse_number(text);
  if (!value) refuse_type(*this, "a number");
  return *value;
}

double JsonNode::number(double least, double most) const {
  const double value = number();
  if (value < least || value > most) {
    refuse_type(*this, "from " + number_text(least) + " to " + number_text(most));
  }
  return value;
}

std::uint64_t JsonNode::count() const {
  const double value = number(0, largest_exact_count);
  if (value != std::floor(value)) refuse_type(*this, "a whole number");
  return static_cast<std::uint64_t>(value);
}

bool JsonNode::boolean() const {
  const std::string word = lower_case(trimmed(text));
  if (word != "true" && word != "false") refuse_type(*this, "true or false");
  return word == "true";
}

std::string JsonNode::name() const {
  if (type != Type::string && type != Type::number) refuse_type(*this, "a string or a number");
  if (type == Type::string) return text;
  const double value = number();
  const bool whole = value == std::floor(value) && std::abs(value) < largest_exact_count;
  return whole ? std::to_string(static_cast<std::int64_t>(value)) : text;
}

std::string JsonNode::keyword() const {
  return lower_case(trimmed(type == Type::boolean ? text : name()));
}

JsonNode parse_json(const std::string& text) {
  const bool clean = nlohmann::json::accept(text, /*ignore_comments=*/true);
  const std::string mended = clean ? "" : straighten_json(text);
  TreeBuilder builder(clean ? text : mended);
  nlohmann::json::sax_parse(builder.input, &builder, nlohmann::json::input_format_t::json,
                            /*strict=*/true, /*ignore_comments=*/true);
  return std::move(builder.root);
}

}  // namespace rldp::lab
