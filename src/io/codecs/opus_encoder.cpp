#include "io/codecs/opus_encoder.h"

#include "io/codecs/opus_reading.h"

namespace bandpress {

namespace {

OpusFamily opusFamilyOf(const Format& format) {
  if (format.channels <= 2) return OpusFamily::Plain;
  if (format.layout.vorbisOrder) return OpusFamily::Surround;
  return format.layout.ambix ? OpusFamily::Ambisonic : OpusFamily::Discrete;
}

}  // namespace

OpusCoder::OpusCoder(const Wishes& wishes, const std::function<void(const std::string&)>& refuse)
    : name_{wishes.name}, channels_{wishes.format.channels} {
  const std::unique_ptr<OggOpusComments, decltype(&ope_comments_destroy)> comments{ope_comments_create(),
                                                                                   ope_comments_destroy};
  if (!comments) throw std::bad_alloc{};
  for (const std::string& field : wishes.comments) check(ope_comments_add_string(comments.get(), field.c_str()));
  int error = OPE_OK;
  encoder_.reset(ope_encoder_create_pull(comments.get(), static_cast<opus_int32>(std::lround(wishes.format.rate.value)),
                                         static_cast<int>(channels_), static_cast<int>(opusFamilyOf(wishes.format)),
                                         &error));
  if (!encoder_ && refuse) refuse(ope_strerror(error));
  check(error);
  check(ope_encoder_ctl(encoder_.get(), OPE_SET_SERIALNO_REQUEST, 0));
  constexpr opus_int32 kWaitingTicks = 48000 * kWaitingSeconds;
  check(ope_encoder_ctl(encoder_.get(), OPE_SET_DECISION_DELAY_REQUEST, kWaitingTicks));
  if (wishes.bitrate)
    check(ope_encoder_ctl(encoder_.get(), OPUS_SET_BITRATE_REQUEST,
                          static_cast<opus_int32>(1000.0 * wishes.bitrate->kbps)));
}

void OpusCoder::encode(ConstRow samples) {
  check(ope_encoder_write_float(encoder_.get(), samples.data(), static_cast<int>(samples.size() / channels_)));
  collect();
}

std::int64_t OpusCoder::flush() {
  encode({});  // libopusenc 0.2 leaves the length unset until the first write
  check(ope_encoder_drain(encoder_.get()));
  collect();
  return position_;
}

void OpusCoder::check(int status) const {
  if (status != OPE_OK) throw Error{name_ + ": cannot write: " + ope_strerror(status)};
}

void OpusCoder::collect() {
  constexpr long kFixedHead = 27;
  unsigned char* bytes = nullptr;
  for (opus_int32 count = 0; ope_encoder_get_page(encoder_.get(), &bytes, &count, 1) == 1;) {
    const long head = kFixedHead + bytes[kFixedHead - 1];
    ogg_page page{bytes, head, bytes + head, count - head};
    ogg_stream_pagein(&stream_->state, &page);
    position_ = ogg_page_granulepos(&page);
    for (ogg_packet packet{}; ogg_stream_packetout(&stream_->state, &packet) == 1;) {
      const std::string_view text = textOf(packet.packet, packet.bytes);
      if (headers_.size() < 2)
        headers_.emplace_back(text);
      else
        packets_.emplace_back(text);
    }
  }
}

}  // namespace bandpress
