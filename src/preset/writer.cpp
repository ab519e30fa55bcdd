

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/text.h"
#include "bandpress/io/destination.h"
#include "bandpress/preset/preset.h"

#include "preset/keys.h"

namespace bandpress {

namespace {

constexpr std::size_t kColumns = 120;

/// Rounds each number, and writes a whole one without a fraction.
Json tidied(Json value, bool inDecibels) {
  if (value.is_array())
    for (Json& part : value) part = tidied(part, inDecibels);
  if (!value.is_number_float()) return value;
  const double number = inDecibels ? roundedTo(1000.0, value.get<double>()) : value.get<double>();
  return number == std::floor(number) && std::abs(number) < 1e9 ? Json(std::lround(number)) : Json(number);
}

/// The value of each key that has an effect, by its dotted name.
Json valuesOf(const Keys& keys, Draft draft) {
  Json values = Json::object();
  for (const Key& key : keys)
    if (key.applies == nullptr || key.applies(draft))
      values[key.name] = tidied(key.write(draft), key.name.ends_with("_db") || key.name == "points");
  return values;
}

Json defaultsOf(const Keys& keys) {
  Json defaults;
  Draft draft;
  for (const Key& key : keys) defaults[key.name] = key.write(draft);
  return defaults;
}

/// Those of the values that differ from `given`, in nested objects.
Json changes(const Json& values, const Json& given) {
  Json changed = Json::object();
  for (const auto& item : values.items()) {
    if (item.value() == given[item.key()]) continue;
    Json* node = &changed;
    for (const std::string& name : split(item.key(), '.')) node = &(*node)[name];
    *node = item.value();
  }
  return changed;
}

Json valuesOf(const Dynamics& dynamics) {
  Json values = valuesOf(dynamicsKeys(), {.dynamics = dynamics});
  if (dynamics.mode == Mode::Curve) values.erase("threshold_db");
  if (dynamics.mode != Mode::Off) return values;
  return {{"mode", "off"}, {"makeup_db", values["makeup_db"]}, {"solo", dynamics.solo}, {"mute", dynamics.mute}};
}

/// The values on which all bands agree that are not off.
Json sharedBy(const std::vector<const BandTable*>& tables) {
  Json shared;
  for (const BandTable* table : tables) {
    for (const Dynamics& dynamics : *table) {
      if (dynamics.mode == Mode::Off) continue;
      const Json values = valuesOf(dynamics);
      Json agreed = shared.is_null() ? values : Json::object();
      for (const auto& item : shared.items())
        if (values.contains(item.key()) && values[item.key()] == item.value()) agreed[item.key()] = item.value();
      shared = agreed;
    }
  }
  return shared.is_null() ? Json::object() : shared;
}

/// What each band changes of what it is `given`. Neighbours that are alike share an entry.
Json bandsOf(const BandTable& table, std::size_t count, const std::function<Json(std::size_t)>& given) {
  std::vector<Json> entries;
  for (std::size_t band = 0; band < count; ++band) {
    const Dynamics& dynamics = table[std::min(band, table.size() - 1)];
    const Json inherited = given(band);
    entries.push_back(changes(valuesOf(dynamics), inherited));
    // Without a mode, a threshold or a ratio would make the band a compressor.
    if (dynamics.mode == Mode::Off && inherited != defaultsOf(dynamicsKeys())) entries.back()["mode"] = "off";
  }
  Json bands = Json::object();
  for (std::size_t first = 0, last = 0; first < count; first = ++last) {
    while (last + 1 < count && entries[last + 1] == entries[first]) ++last;
    if (entries[first].empty()) continue;
    bands[first == last ? std::to_string(first + 1) : fmt::format("{}-{}", first + 1, last + 1)] = entries[first];
  }
  return bands;
}

void addUnlessEmpty(Json& object, const std::string& name, const Json& value) {
  if (!value.empty()) object[name] = value;
}

Json processorOf(const ProcessorSettings& settings) {
  Json processor = changes(valuesOf(processorKeys(), {.processor = settings}), defaultsOf(processorKeys()));
  if (settings.leveller && !processor.contains("leveller")) processor["leveller"] = Json::object();

  std::vector<const BandTable*> tables{&settings.bands};
  for (const auto& channel : settings.channels) tables.push_back(&channel.second);
  const Json shared = sharedBy(tables);
  Json given = defaultsOf(dynamicsKeys());
  addUnlessEmpty(processor, "dynamics", changes(shared, given));
  given.update(shared);

  const std::size_t count = bandEdges(settings.filterbank).size() + 1;
  addUnlessEmpty(processor, "bands", bandsOf(settings.bands, count, [&](std::size_t) { return given; }));
  for (const auto& [channel, table] : settings.channels) {
    const Json bands = bandsOf(table, count, [&](std::size_t band) {
      Json inherited = given;
      inherited.update(valuesOf(settings.bands[std::min(band, settings.bands.size() - 1)]));
      return inherited;
    });
    if (!bands.empty()) processor["channels"][std::to_string(channel + 1)]["bands"] = bands;
  }
  return processor;
}

std::string joinedParts(const Json& value, const std::string& separator,
                        const std::function<std::string(const std::string& name, const Json&)>& write) {
  std::string text;
  for (const auto& item : value.items()) {
    const std::string label = value.is_object() ? Json(item.key()).dump() + ": " : "";
    text += (text.empty() ? "" : separator) + label + write(item.key(), item.value());
  }
  return text;
}

std::string oneLine(const Json& value) {
  if (!value.is_structured() || value.empty()) return value.dump(-1, ' ', false, Json::error_handler_t::replace);
  const std::string parts =
      joinedParts(value, ", ", [](const std::string&, const Json& part) { return oneLine(part); });
  return value.is_object() ? "{ " + parts + " }" : "[" + parts + "]";
}

std::string laidOut(const std::string& name, const Json& value, std::size_t indent) {
  std::string line = oneLine(value);
  const bool fits = indent + name.size() + line.size() + 5 <= kColumns && indent > 0 && name != "bands";
  if (fits || !(value.is_object() || name == "chain")) return line;
  const std::string margin = "\n" + std::string(indent + 2, ' ');
  const std::string parts = joinedParts(value, "," + margin, [&](const std::string& inner, const Json& part) {
    return name == "bands" ? oneLine(part) : laidOut(inner, part, indent + 2);
  });
  return (value.is_object() ? "{" : "[") + margin + parts + "\n" + std::string(indent, ' ') +
         (value.is_object() ? "}" : "]");
}

}  // namespace

Preset presetOf(const Settings& settings, const std::string& description, const std::string& name) {
  Json preset{{"version", 1}, {"description", description}};
  addUnlessEmpty(preset, "input", changes(valuesOf(inputKeys(), {.input = settings.input}), defaultsOf(inputKeys())));
  if (settings.chain.size() == 1)
    preset.update(processorOf(settings.chain.front()));
  else
    for (const ProcessorSettings& processor : settings.chain) preset["chain"].push_back(processorOf(processor));
  addUnlessEmpty(preset, "output",
                 changes(valuesOf(outputKeys(), {.output = settings.output}), defaultsOf(outputKeys())));
  const std::string text = laidOut("", preset, 0) + "\n";
  Preset read = parsePreset(text, name);
  read.json = text;
  return read;
}

void savePreset(const Preset& preset, const std::filesystem::path& path, bool overwrite) {
  Destination destination{overwrite};
  destination.reserve(path, FileKind::JsonText).append(presetOf(preset.settings, preset.description, preset.name).json);
  destination.commit();
}

}  // namespace bandpress
