#include "bandpress/report/page.h"

#include <array>
#include <nlohmann/json.hpp>

#include "bandpress/core/error.h"

#include "bandpress/core/text.h"
#include "core/embedded.h"

namespace bandpress {

namespace {

std::string_view pageFile(std::string_view name) {
  for (const EmbeddedFile& file : pageFiles())
    if (file.name == name) return file.text;
  throw Error{"this build lacks the page file " + std::string{name}};
}

/// Without a "<", no string can end the script element that holds the data.
std::string asScriptData(const Json& data) {
  return replaced(data.dump(-1, ' ', false, Json::error_handler_t::replace), "<", "\\u003c");
}

/// In an HTML file, {{data}} stands for the data and {{NAME}} for another page file.
std::string expanded(std::string_view file, const Json& data) {
  std::string_view rest = pageFile(file);
  if (!file.ends_with(".html")) return std::string{rest};
  std::string html;
  for (std::size_t open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const std::size_t close = rest.find("}}", open);
    const std::string_view name = rest.substr(open + 2, close - open - 2);
    html += rest.substr(0, open);
    html += name == "data" ? asScriptData(data) : expanded(name, data);
    rest.remove_prefix(close + 2);
  }
  return html += rest;
}

}  // namespace

std::string renderPage(Page page, const Json& data) {
  constexpr std::array kFiles{"run.html", "batch.html", "compare.html"};
  return expanded(kFiles.at(static_cast<std::size_t>(page)), data);
}

Json dataOfPage(std::string_view html) {
  constexpr std::string_view kOpening = R"(<script type="application/json" id="data">)";
  const std::size_t opening = html.find(kOpening);
  if (opening == std::string_view::npos) return {};
  html.remove_prefix(opening + kOpening.size());
  Json data = Json::parse(html.substr(0, html.find('<')), nullptr, false);
  return data.is_discarded() ? Json() : data;
}

}  // namespace bandpress
