#include "io/containers/signatures.h"

#include <algorithm>
#include <array>

#include "bandpress/core/text.h"

#include "io/containers/mpeg_frames.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

using namespace std::string_view_literals;
using enum FileKind;

constexpr std::size_t kStartBytes = 4096;

struct Signature {
  FileKind kind;
  std::string_view bytes;
  std::size_t at = 0;
};

/// The first that fits counts.
constexpr auto kSignatures = std::to_array<Signature>({{Audio, "WAVE", 8},
                                                       {Audio, "riff\x2E\x91\xCF\x11"},
                                                       {Audio, "AIFF", 8},
                                                       {Audio, "AIFC", 8},
                                                       {Audio, "8SVX", 8},
                                                       {Audio, "fLaC"},
                                                       {Video, "\x80theora", 28},
                                                       {Video, "fishead", 28},
                                                       {Audio, "OggS"},
                                                       {Audio, "caff\0"sv},
                                                       {Audio, ".snd"},
                                                       {Audio, "ID3\2"},
                                                       {Audio, "ID3\3"},
                                                       {Audio, "ID3\4"},
                                                       {Audio, "wvpk"},
                                                       {Audio, "MAC \x96"},
                                                       {Audio, "TTA1"},
                                                       {Audio, "MPCK"},
                                                       {Audio, "#!AMR"},
                                                       {Audio, "DSD \x1C"},
                                                       {Audio, "FRM8"},
                                                       {Audio, "NIST_1A"},
                                                       {Audio, "Creative Voice File"},
                                                       {Audio, "\x0B\x77"},  // AC-3
                                                       {Audio, "\xFF\xF1"},  // AAC
                                                       {Audio, "\xFF\xF9"},
                                                       {Audio, "ftypM4A", 4},
                                                       {Audio, "ftypM4B", 4},
                                                       {Picture, "ftyphei", 4},
                                                       {Picture, "ftypmif", 4},
                                                       {Picture, "ftypavi", 4},
                                                       {Video, "ftyp", 4},
                                                       {Video, "moov", 4},
                                                       {Video, "AVI ", 8},
                                                       {Video, "\x1A\x45\xDF\xA3"},  // Matroska
                                                       {Video, "\x30\x26\xB2\x75"},  // ASF
                                                       {Video, "\0\0\1\xBA"sv},      // MPEG
                                                       {Video, "FLV\1"},
                                                       {Picture, "\x89PNG"},
                                                       {Picture, "\xFF\xD8\xFF"},
                                                       {Picture, "GIF8"},
                                                       {Picture, "WEBP", 8},
                                                       {Document, "%PDF"},
                                                       {Document, "PK\3\4"},
                                                       {Document, "\x1F\x8B\x08"},
                                                       {Document, "\177ELF"}});

bool isTransportStream(std::string_view start) {
  constexpr std::size_t kPacketBytes = 188;
  constexpr std::size_t kPackets = 8;
  for (std::size_t at = 0; at < kPackets * kPacketBytes; at += kPacketBytes)
    if (at >= start.size() || start[at] != '\x47') return false;
  return true;
}

FileKind kindOfText(std::string_view start) {
  const std::string text = lowerCase(asUtf8(start));
  const auto isControl = [](char letter) { return static_cast<unsigned char>(letter) < '\t'; };
  if (std::ranges::any_of(text, isControl)) return Unknown;
  constexpr std::string_view kBlank = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kBlank);
  if (first == std::string::npos) return Text;
  if (text[first] == '<') {
    const std::size_t page = std::min(text.find("<!doctype html"), text.find("<html"));
    const std::size_t plot = text.find("<svg");
    return page < plot ? Page : plot < page ? Plot : Text;
  }
  // Not the [section] of a settings file, nor the [time] of a log.
  const std::size_t second = text.find_first_not_of(kBlank, first + 1);
  const bool listsJson = second != std::string::npos && "{[\"]"sv.find(text[second]) != std::string_view::npos;
  return text[first] == '{' || (text[first] == '[' && listsJson) ? JsonText : Text;
}

}  // namespace

FileKind kindBySignature(std::string_view start) {
  for (const Signature& signature : kSignatures)
    if (start.substr(std::min(signature.at, start.size())).starts_with(signature.bytes)) return signature.kind;
  return isTransportStream(start) ? Video : Unknown;
}

FileKind kindOf(const Bytes& file) {
  const std::string start = file.slice(0, kStartBytes);
  if (const FileKind kind = kindBySignature(start); kind != Unknown) return kind;
  return findMpegRun(file, 0) ? Audio : kindOfText(start);
}

std::string_view describeKind(FileKind kind) {
  return std::array{"audio", "video",     "an HTML page",          "an SVG picture",         "JSON",
                    "text",  "a picture", "a document or program", "data of an unknown kind"}
      .at(static_cast<std::size_t>(kind));
}

}  // namespace bandpress
