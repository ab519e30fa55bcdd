#include "bandpress/preset/reference.h"

#include <fmt/format.h>

#include "bandpress/core/limits.h"
#include "bandpress/core/text.h"
#include "bandpress/dynamics/curve.h"

#include "preset/keys.h"

namespace bandpress {

namespace {

Json closedObject() { return {{"type", "object"}, {"additionalProperties", false}}; }
Json reference(const std::string& name) { return {{"$ref", "#/definitions/" + name}}; }

Json numbered(const char* pattern, const Json& entry) {
  Json schema = closedObject();
  schema["patternProperties"][pattern] = entry;
  return schema;
}

Json schemaOf(const Keys& keys) {
  Json schema = closedObject();
  Draft defaults;
  for (const Key& key : keys) {
    Json* node = &schema;
    for (const std::string& name : split(key.name, '.')) {
      if (node->is_null()) *node = closedObject();
      node = &(*node)["properties"][name];
    }
    *node = Json::parse(key.schema);
    (*node)["description"] = key.help;
    if (const Json value = key.write(defaults); !value.is_null()) (*node)["default"] = value;
  }
  return schema;
}

std::string tableOf(const char* title, const Keys& keys) {
  std::string text = fmt::format("\n## {}\n\n| key | values | default | meaning |\n|---|---|---|---|\n", title);
  Draft defaults;
  for (const Key& key : keys) {
    const Json value = key.write(defaults);
    std::string shown = value.is_string() ? value.get<std::string>() : value.dump();
    if (value.is_number()) shown = fmt::format("{:g}", value.get<double>());
    text += fmt::format("| `{}` | {} | {} | {}{} |\n", key.name, key.values, value.is_null() ? "" : shown, key.help,
                        key.needs.empty() ? "" : " Needs " + key.needs + ".");
  }
  return text;
}

Json describeKeys(const Keys& keys, Draft draft) {
  Json description;
  for (const Key& key : keys) {
    const Json value = key.write(draft);
    if (value.is_null() || (key.applies != nullptr && !key.applies(draft))) continue;
    Json* node = &description;
    for (const std::string& name : split(key.name, '.')) node = &(*node)[name];
    *node = value;
  }
  return description;
}

}  // namespace

Json describeDynamics(const Dynamics& dynamics) {
  Draft draft{.dynamics = dynamics};
  draft.dynamics.ratio = ratioOf(dynamics);
  draft.dynamics.range = rangeOf(dynamics);
  return describeKeys(dynamicsKeys(), draft);
}

Json describeProcessor(const ProcessorSettings& processor) {
  Json description = describeKeys(processorKeys(), {.processor = processor});
  if (!processor.leveller) description.erase("leveller");
  return description;
}

Json describeInput(const InputSettings& input) { return describeKeys(inputKeys(), {.input = input}); }

Json describeOutput(const OutputSettings& output) { return describeKeys(outputKeys(), {.output = output}); }

Json describeLink(const Link& link) {
  Draft draft{.processor = {.link = link}};
  return std::ranges::find(processorKeys(), "link", &Key::name)->write(draft);
}

std::string presetSchema() {
  Json channel = closedObject();
  channel["properties"] = {{"dynamics", reference("dynamics")},
                           {"bands", numbered("^[0-9]+(-[0-9]+)?$", reference("dynamics"))}};
  Json processor = schemaOf(processorKeys());
  processor["properties"]["leveller"]["type"] = Json::array({"object", "null"});
  processor["properties"].update(channel["properties"]);
  processor["properties"]["channels"] = numbered("^[0-9]+$", channel);

  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "bandpress preset"}};
  schema.update(processor);
  Json& top = schema["properties"];
  top["$schema"] = top["description"] = Json{{"type", "string"}};
  top["version"] = {{"const", 1}};
  top["input"] = schemaOf(inputKeys());
  top["output"] = schemaOf(outputKeys());
  top["chain"] = {{"type", "array"}, {"minItems", 1}, {"maxItems", kMaxChainLength}, {"items", reference("processor")}};
  schema["definitions"] = {{"dynamics", schemaOf(dynamicsKeys())}, {"processor", processor}};
  return schema.dump(2) + "\n";
}

std::string presetReference() {
  return tableOf("`input`", inputKeys()) + tableOf("A processor", processorKeys()) +
         tableOf("`dynamics`, and each entry of `bands`", dynamicsKeys()) + tableOf("`output`", outputKeys());
}

}  // namespace bandpress
