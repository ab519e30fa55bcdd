#include "preset/document.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"

#include "preset/typed.h"

namespace bandpress {

namespace {

constexpr int kDeepest = 16;

Json* stepInto(Json& node, const std::string& name) {
  if (node.is_null() || node.is_object()) return &node[name];
  const std::optional<double> number = parseNumber(name);
  if (!node.is_array() || !number || *number != std::floor(*number) || *number < 1.0 ||
      *number > static_cast<double>(node.size()))
    return nullptr;
  return &node[static_cast<std::size_t>(*number) - 1];
}

}  // namespace

void Problems::add(const std::string& path, const std::string& problem) {
  const std::string line = fmt::format("{}: {}{}{}", origin_, path, path.empty() ? "" : ": ", problem);
  paths_.insert(path);
  if (lines_.size() < 200 && std::ranges::find(lines_, line) == lines_.end()) lines_.push_back(line);
}

bool Problems::touches(const std::string& path) const {
  return std::ranges::any_of(paths_,
                             [&](const std::string& own) { return isWithin(own, path) || isWithin(path, own); });
}

void Problems::raise() const {
  if (!lines_.empty()) throw SettingsError{fmt::format("{}", fmt::join(lines_, "\n"))};
}

std::string joinPath(const std::string& path, const std::string& name) {
  return path.empty() ? name : path + "." + name;
}

bool isWithin(const std::string& path, const std::string& parent) {
  return path == parent || path.starts_with(parent + ".");
}

std::string pathOf(const std::string& assignment) { return std::string{trimmed(split(assignment, '=').front())}; }

Json parseDocument(const std::string& text, Problems& problems) {
  constexpr std::size_t kMostKeys = 2048;  // ordered objects are searched key by key
  std::vector<std::set<std::string>> objects;
  const auto watch = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (event == Json::parse_event_t::object_start) objects.emplace_back();
    if (event == Json::parse_event_t::object_end) objects.pop_back();
    if (event == Json::parse_event_t::key && !objects.back().insert(parsed.get<std::string>()).second)
      problems.add(parsed.get<std::string>(), "the key appears twice in one object");
    if (depth > kDeepest || (!objects.empty() && objects.back().size() > kMostKeys)) {
      problems.add("",
                   fmt::format("the limits are {} levels of nesting and {} keys in one object", kDeepest, kMostKeys));
      problems.raise();
    }
    return true;
  };
  try {
    return Json::parse(quoteTypedNumbers(text), watch, true, true);
  } catch (const Json::exception& error) {
    const std::string message = error.what();
    const bool closesEarly = message.find("unexpected '}'; expected string") != std::string::npos ||
                             message.find("unexpected ']'; expected '['") != std::string::npos;
    problems.add("", "not valid JSON:" + message.substr(message.find(']') + 1, 300) +
                         (closesEarly ? " (is there a comma after the last entry?)" : ""));
  }
  problems.raise();
  return {};
}

std::string applyOverride(const std::string& assignment, Json& document, Problems& problems) {
  const std::size_t equals = assignment.find('=');
  std::string path = pathOf(assignment);
  const std::vector<std::string> names = split(path, '.');
  if (equals == std::string::npos || path.empty() || names.size() > kDeepest) {
    problems.add("--set " + assignment, "expected PATH=VALUE, such as dynamics.ratio=3");
    return path;
  }
  Json* node = &document;
  for (const std::string& name : names) {
    node = stepInto(*node, name);
    if (node != nullptr) continue;
    problems.add("--set " + path, fmt::format("there is no {} at that place", name));
    return path;
  }
  const std::string value = assignment.substr(equals + 1);
  const bool nests = trimmed(value).starts_with('[') || trimmed(value).starts_with('{');
  *node = Json::accept(nests ? quoteTypedNumbers(value) : value) ? parseDocument(value, problems) : Json(value);
  return path;
}

void removeKey(const std::string& path, Json& document) {
  const std::vector<std::string> names = split(path, '.');
  Json* node = &document;
  for (std::size_t i = 0; node != nullptr && i + 1 < names.size(); ++i) node = stepInto(*node, names[i]);
  if (node != nullptr && node->is_object()) node->erase(names.back());
}

}  // namespace bandpress
