#include "cli/encodings.h"

#include <array>

namespace bandpress::cli {

namespace {

constexpr std::array kEncodings{Encoding::Pcm16, Encoding::Pcm24, Encoding::Pcm32, Encoding::Float32,
                                Encoding::Float64};

}  // namespace

Option encodingOption(std::string& name) {
  Option option{"--encoding", &name, "The output's samples", "NAME"};
  if (!encodingNamed(name)) option.choices.push_back(name);
  for (const Encoding encoding : kEncodings) option.choices.push_back(nameOf(encoding));
  return option;
}

std::optional<Encoding> encodingNamed(const std::string& name) {
  for (const Encoding encoding : kEncodings)
    if (nameOf(encoding) == name) return encoding;
  return {};
}

}  // namespace bandpress::cli
