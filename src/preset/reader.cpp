#include "preset/reader.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <map>

#include "bandpress/core/limits.h"
#include "bandpress/core/text.h"
#include "bandpress/dynamics/conflicts.h"

#include "preset/typed.h"

namespace bandpress {

namespace {

using Names = std::vector<std::string>;

/// A value that its key accepts.
struct Entry {
  const Key* key;
  const Json* value;
  std::string path;
};

/// Dynamics for a range of bands, counted from 0.
struct Layer {
  std::size_t first = 0;
  std::size_t last = SIZE_MAX;
  std::vector<Entry> entries;
};

std::optional<std::size_t> indexIn(std::string_view text, std::size_t count) {
  const std::optional<double> number = parseNumber(trimmed(text));
  if (!number || *number != std::floor(*number) || *number < 1.0 || *number > static_cast<double>(count)) return {};
  return static_cast<std::size_t>(*number) - 1;
}

/// The names that may stand in the object at `prefix`.
Names namesBelow(const Keys& keys, const std::string& prefix) {
  Names names;
  for (const Key& key : keys)
    if (key.name.starts_with(prefix)) names.push_back(split(key.name.substr(prefix.size()), '.').front());
  return names;
}

/// The paths in a chain's processors that have this key; if none has, the first's.
std::string pathsInChain(const Json& chain, const std::string& name) {
  Names paths;
  for (std::size_t p = 0; chain.is_array() && p < chain.size(); ++p)
    if (chain[p].contains(name)) paths.push_back(fmt::format("chain.{}.{}", p + 1, name));
  return paths.empty() ? "chain.1." + name : fmt::format("{}", fmt::join(paths, " or "));
}

class Reader {
 public:
  Reader(const Names& overridden, Problems& problems) : overridden_{overridden}, problems_{problems} {}

  PresetReading read(Json& document) {
    if (!isObject(document, "")) return {};
    Settings settings;
    Names leftIdle;
    if (document.contains("version") && document["version"] != 1)
      problems_.add("version", "this bandpress reads presets of version 1, written as a number");
    for (const char* name : {"description", "$schema"})
      if (document.contains(name) && !document[name].is_string()) problems_.add(name, "expected text");
    if (document.contains("input")) settings.input = apply(collect(document["input"], inputKeys(), "input")).input;
    if (document.contains("output"))
      settings.output = apply(collect(document["output"], outputKeys(), "output")).output;
    const Names top{"version", "description", "$schema", "input", "output", "chain"};
    settings.chain = document.contains("chain") ? chain(document, top) : std::vector{processor(document, "", top)};
    for (const auto& [path, needs] : idle_) {
      if (needs == nullptr) continue;
      if (overridden_.empty() || isOverridden(path))
        problems_.add(path, "has no effect without " + *needs);
      else
        leftIdle.push_back(path);
    }
    return {settings, leftIdle, tweaks_};
  }

 private:
  [[nodiscard]] bool isOverridden(const std::string& path) const {
    return std::ranges::any_of(overridden_, [&](const std::string& set) { return isWithin(path, set); });
  }

  bool isObject(const Json& value, const std::string& path) {
    if (!value.is_object())
      problems_.add(path, fmt::format("expected an object in braces, found {}", value.type_name()));
    return value.is_object();
  }

  /// Checks an object's values. `others` are names that the caller reads itself.
  std::vector<Entry> collect(Json& object, const Keys& keys, const std::string& path, const Names& others = {},
                             const std::string& prefix = "") {
    std::vector<Entry> entries;
    if (!isObject(object, path)) return entries;
    Names known = namesBelow(keys, prefix);
    known.insert(known.end(), others.begin(), others.end());
    for (const auto& item : object.items()) {
      const std::string where = joinPath(path, item.key());
      if (std::ranges::find(others, item.key()) != others.end()) continue;
      const auto key = std::ranges::find(keys, prefix + item.key(), &Key::name);
      if (std::ranges::find(known, item.key()) == known.end()) {
        const bool isDynamics =
            &keys == &processorKeys() && std::ranges::count(dynamicsKeys(), item.key(), &Key::name) > 0;
        problems_.add(where,
                      "unknown key" + (isDynamics ? " (it belongs inside dynamics)" : suggestion(item.key(), known)));
      } else if (key == keys.end()) {
        std::ranges::move(collect(item.value(), keys, where, {}, prefix + item.key() + "."),
                          std::back_inserter(entries));
      } else if (accepts(*key, item.value(), where)) {
        entries.push_back({&*key, &item.value(), where});
        if (isOverridden(where)) tweaks_.push_back({where, &*key, processor_});
      }
    }
    return entries;
  }

  bool accepts(const Key& key, Json& value, const std::string& path) {
    try {
      value = plainValue(key, value);
      return true;
    } catch (const BadValue& bad) {
      problems_.add(path, bad.what());
      refused_.push_back(key.name);
      return false;
    }
  }

  /// Whether a key has had a bad value. What would follow from its default is then no further problem.
  [[nodiscard]] bool wasRefused(const std::string& words) const {
    return std::ranges::any_of(refused_,
                               [&](const std::string& name) { return words.find(name) != std::string::npos; });
  }

  /// Later entries win. A shared key has its effect if any one band uses it.
  Draft apply(const std::vector<Entry>& entries) {
    Draft draft;
    for (const Entry& entry : entries) entry.key->read(*entry.value, draft);
    if (lastPath(entries, "mode").empty() && !(lastPath(entries, "threshold_db") + lastPath(entries, "ratio")).empty())
      draft.dynamics.mode = Mode::Compress;
    for (const Entry& entry : entries) {
      if (entry.key->applies == nullptr) continue;
      const auto idle = idle_.try_emplace(entry.path, &entry.key->needs).first;
      if (entry.key->applies(draft) || wasRefused(entry.key->needs)) idle->second = nullptr;
    }
    return draft;
  }

  static std::string lastPath(const std::vector<Entry>& entries, const std::string& name) {
    const auto found =
        std::find_if(entries.rbegin(), entries.rend(), [&](const Entry& entry) { return entry.key->name == name; });
    return found == entries.rend() ? "" : found->path;
  }

  std::vector<ProcessorSettings> chain(Json& document, const Names& top) {
    for (const auto& item : document.items())
      if (std::ranges::find(top, item.key()) == top.end())
        problems_.add(item.key(),
                      fmt::format("cannot stand beside chain; a processor's keys go inside it, as in {}{}",
                                  pathsInChain(document["chain"], item.key()), suggestion(item.key(), top)));
    std::vector<ProcessorSettings> processors;
    Json& list = document["chain"];
    if (!list.is_array() || list.empty() || list.size() > kMaxChainLength) {
      problems_.add("chain", fmt::format("expected a list of 1 to {} processors", kMaxChainLength));
      return processors;
    }
    for (Json& entry : list) processors.push_back(processor(entry, fmt::format("chain.{}", processors.size() + 1), {}));
    for (std::size_t p = 0; p < processors.size(); ++p)
      if (const std::string& name = processors[p].name;
          !name.empty() && std::ranges::find(processors, name, &ProcessorSettings::name) !=
                               processors.begin() + static_cast<std::ptrdiff_t>(p))
        problems_.add(fmt::format("chain.{}.name", p + 1), "an earlier processor has the same name");
    return processors;
  }

  ProcessorSettings processor(Json& object, const std::string& path, Names others) {
    processor_ = processor_ ? *processor_ + 1 : 0;
    others.insert(others.end(), {"dynamics", "bands", "channels"});
    const bool levels = object.contains("leveller") && !object["leveller"].is_null();
    if (object.contains("leveller") && !levels) others.emplace_back("leveller");
    ProcessorSettings settings = apply(collect(object, processorKeys(), path, others)).processor;
    if (levels && !settings.leveller) settings.leveller.emplace();
    const FilterbankSettings& bank = settings.filterbank;
    if (bank.type == FilterbankType::Crossover && bank.frequencies.empty() && !wasRefused("filterbank.frequencies_hz"))
      problems_.add(joinPath(path, "filterbank.frequencies_hz"), "a crossover needs its frequencies");
    if (bank.type == FilterbankType::Erb && bank.low >= bank.high)
      problems_.add(joinPath(path, "filterbank.low_hz"), "must be below high_hz");
    const bool countKnown =
        !wasRefused("filterbank.type filterbank.frequencies_hz filterbank.low_hz filterbank.high_hz");
    const std::size_t bands = countKnown ? bandEdges(bank).size() + 1 : 100;
    const std::vector<Layer> shared = layers(object, path, bands);
    settings.bands = table(shared, path, bands, {});
    const std::string channelsPath = joinPath(path, "channels");
    if (object.contains("channels") && isObject(object["channels"], channelsPath))
      for (const auto& item : object["channels"].items())
        addChannel(item.key(), item.value(), joinPath(channelsPath, item.key()), shared, settings);
    return settings;
  }

  void addChannel(const std::string& name, Json& object, const std::string& path, std::vector<Layer> all,
                  ProcessorSettings& settings) {
    const std::optional<std::size_t> channel = indexIn(name, kMaxChannels);
    if (!channel) return problems_.add(path, "expected a channel's number, counted from 1");
    // The first channel of a listed group holds the settings of the group.
    const auto shares = [&](const LinkGroup& group) {
      return group.front() != *channel && std::ranges::count(group, *channel) > 0;
    };
    if (settings.link.joinsAllChannels() || std::ranges::any_of(settings.link.groups, shares))
      problems_.add(path, "a linked channel cannot have settings of its own; set link to none");
    collect(object, {}, path, {"dynamics", "bands"});
    std::ranges::move(layers(object, path, settings.bands.size()), std::back_inserter(all));
    settings.channels[*channel] = table(all, path, settings.bands.size(), channel);
  }

  /// `dynamics`, then the entries of `bands` from the widest range to the narrowest.
  std::vector<Layer> layers(Json& object, const std::string& path, std::size_t bands) {
    std::vector<Layer> result;
    if (object.contains("dynamics"))
      result.push_back({.entries = collect(object["dynamics"], dynamicsKeys(), joinPath(path, "dynamics"))});
    if (!object.contains("bands") || !isObject(object["bands"], joinPath(path, "bands"))) return result;
    for (const auto& item : object["bands"].items()) {
      const std::string where = joinPath(path, "bands." + item.key());
      std::vector<Entry> entries = collect(item.value(), dynamicsKeys(), where);
      const Names ends = split(item.key(), '-');
      const std::optional<std::size_t> first = indexIn(ends.front(), bands);
      const std::optional<std::size_t> last = indexIn(ends.back(), bands);
      if (ends.size() <= 2 && first && last && *first <= *last)
        result.push_back({*first, *last, std::move(entries)});
      else
        problems_.add(
            where, fmt::format(
                       "expected a band or a rising range of bands from 1 to {}, which is all that this filterbank has",
                       bands));
    }
    std::ranges::stable_sort(result, std::greater{}, [](const Layer& layer) { return layer.last - layer.first; });
    return result;
  }

  BandTable table(const std::vector<Layer>& all, const std::string& path, std::size_t bands,
                  std::optional<std::size_t> channel) {
    BandTable result;
    for (std::size_t band = 0; band < bands; ++band) {
      std::vector<Entry> entries;
      for (const Layer& layer : all)
        if (band >= layer.first && band <= layer.last)
          entries.insert(entries.end(), layer.entries.begin(), layer.entries.end());
      result.push_back(apply(entries).dynamics);

      for (Tweak& tweak : tweaks_) {
        if (std::ranges::count(entries, tweak.path, &Entry::path) == 0) continue;
        const auto rivals = std::ranges::count_if(entries, [&](const Entry& entry) { return entry.key == tweak.key; });
        tweak.addressees.push_back({channel, band, lastPath(entries, tweak.key->name), rivals > 1});
      }
      for (const Conflict& conflict : conflictsIn(result.back())) {
        const std::string where = lastPath(entries, conflict.key);
        if (!wasRefused(conflict.key))
          problems_.add(where.empty() ? joinPath(path, "dynamics." + conflict.key) : where, conflict.reason);
      }
    }
    return result;
  }

  const Names& overridden_;
  Problems& problems_;
  Names refused_;
  std::optional<std::size_t> processor_;  ///< the one that is being read
  std::vector<Tweak> tweaks_;
  /// For the path of each conditional key, what it still needs; null once it has had an effect.
  std::map<std::string, const std::string*> idle_;
};

}  // namespace

PresetReading readSettings(Json& document, const std::vector<std::string>& overridden, Problems& problems) {
  return Reader{overridden, problems}.read(document);
}

}  // namespace bandpress
