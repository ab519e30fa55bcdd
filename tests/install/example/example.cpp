#include <bandpress/engine/run.h>
#include <bandpress/job/process_file.h>
#include <bandpress/preset/preset.h>

#include <iostream>
#include <nlohmann/json.hpp>

int main(int count, char** words) try {
  using namespace bandpress;
  const Preset preset = parsePreset(R"({"dynamics": {"threshold_db": -20, "ratio": 4}})", "example");
  if (count == 3) {
    const Json result = processFile(words[1], words[2], preset);
    for (const Json& warning : result["warnings"]) std::cerr << warning.get<std::string>() << "\n";
    return 0;
  }
  const Channels audio{std::vector<float>(48000, 1.0F)};
  const Channels result = process(preset.settings, audio, Hertz{48000.0});
  std::cout << toDecibels(result.front().back()).value << "\n";  // 20 dB over at ratio 4: -15
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
