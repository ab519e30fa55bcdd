#include "io/codecs/lame.h"

#include <lame/lame.h>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace bandpress {

namespace {

/// More than a frame, and than all that LAME holds back.
constexpr std::size_t kSpareBytes = 16384;

}  // namespace

Lame::Lame(std::string name, std::size_t channels)
    : name_{std::move(name)}, channels_{channels}, state_{lame_init(), lame_close} {
  if (!state_) throw std::bad_alloc{};
}

std::optional<Lame> Lame::start(const std::string& name, const Format& format, const std::optional<Bitrate>& bitrate,
                                bool isTagged) {
  constexpr int kStandardQuality = 2;  // V2, without a bitrate
  static std::mutex mutex;             // LAME fills its tables as it starts
  const std::scoped_lock lock{mutex};
  Lame lame{name, format.channels};
  lame_t state = lame.state_.get();
  const auto rate = static_cast<int>(std::lround(format.rate.value));
  lame_set_errorf(state, nullptr);
  lame_set_write_id3tag_automatic(state, 0);
  lame_set_bWriteVbrTag(state, isTagged ? 1 : 0);
  lame_set_num_channels(state, static_cast<int>(format.channels));
  lame_set_in_samplerate(state, rate);
  lame_set_out_samplerate(state, rate);
  lame_set_VBR(state, !bitrate ? vbr_default : bitrate->constant ? vbr_off : vbr_abr);
  if (bitrate)
    (bitrate->constant ? lame_set_brate : lame_set_VBR_mean_bitrate_kbps)(state, static_cast<int>(bitrate->kbps));
  if (!bitrate) lame_set_VBR_q(state, kStandardQuality);
  if (lame_init_params(state) < 0) return {};
  return lame;
}

std::optional<Lame> Lame::start(const std::string& name, const Format& format, const std::optional<Bitrate>& bitrate) {
  return start(name, format, bitrate, false);
}

template <class Call>
void Lame::append(std::size_t samples, const Call& call) {
  const std::size_t size = stream_.size();
  const std::size_t room = kSpareBytes + 3 * samples;
  stream_.resize(size + room);
  const int count = call(reinterpret_cast<unsigned char*>(&stream_[size]), static_cast<int>(room));
  if (count < 0) throw Error{name_ + ": cannot write: LAME gives the error " + std::to_string(count)};
  stream_.resize(size + static_cast<std::size_t>(count));
}

void Lame::encode(ConstRow samples) {
  constexpr std::size_t kSamplesAtOnce = 16384;
  for (std::size_t at = 0; at < samples.size(); at += kSamplesAtOnce) {
    const ConstRow part = samples.subspan(at, std::min(kSamplesAtOnce, samples.size() - at));
    const auto frames = static_cast<int>(part.size() / channels_);
    append(part.size(), [&](unsigned char* bytes, int room) {
      return channels_ == 1 ? lame_encode_buffer_ieee_float(state_.get(), part.data(), part.data(), frames, bytes, room)
                            : lame_encode_buffer_interleaved_ieee_float(state_.get(), part.data(), frames, bytes, room);
    });
  }
}

void Lame::flush() {
  append(0, [&](unsigned char* bytes, int room) { return lame_encode_flush(state_.get(), bytes, room); });
}

std::size_t Lame::frameSamples() const { return static_cast<std::size_t>(lame_get_framesize(state_.get())); }

std::string Lame::tagFrameFor(const Format& format, const std::optional<Bitrate>& bitrate) {
  std::optional<Lame> lame = start("MP3", format, bitrate, true);
  if (!lame) return {};
  lame->flush();
  std::string frame(kSpareBytes, '\0');
  frame.resize(
      lame_get_lametag_frame(lame->state_.get(), reinterpret_cast<unsigned char*>(frame.data()), frame.size()));
  return frame;
}

int Lame::padding() const { return lame_get_encoder_padding(state_.get()); }

}  // namespace bandpress
