// Portable core: debounces the buttons and sends the totals as frames (docs/arcade-protocol.md).
//
// Nothing here uses an interrupt, whose entry and exit alone take longer than a sample. Instead all
// work is cut into steps of a few cycles with a sample() between them. The longest step sets the
// highest edge rate that is counted exactly, so keep them short.
//
// A Board has five static functions, none of which may wait:
//   uint8_t lines()        the encoder lines, laid out as in counter.h
//   uint8_t buttons()      bit 0 left, bit 1 right, bit 2 middle; 1 is pressed
//   bool tick()            true once a millisecond
//   bool send(uint8_t)     false if there is no room yet
//   bool connected()       false while it is known that nobody listens
#pragma once

#include "counter.h"

namespace trackball {

constexpr uint8_t VERSION = 1;
constexpr uint8_t BUTTONS = 3;
constexpr uint8_t SETTLED = 0x1F;  // a button counts after five equal readings, a millisecond apart
constexpr uint8_t REPEAT_MS = 20;  // full rate lasts this long after a change, in case frames are lost
constexpr uint8_t IDLE_MS = 50;
constexpr uint32_t CRC_POLYNOMIAL = 0xEDB88320;

// Where each field of a frame starts.
enum : uint8_t { SEQUENCE = 4, X = 6, Y = 8, TWIST = 10, ILLEGAL = 12, HELD = 14, CRC = 15, LENGTH = 19 };

template <class Board, bool ClockAndDirection>
class Streamer {
 public:
  // Stream from zero, as after a reset, for as long as the host listens.
  TRACKBALL_INLINE void run() {
    uint8_t frame[LENGTH] = {0xB7, 'T', VERSION, LENGTH};
    uint8_t readings[BUTTONS] = {};
    while (Board::connected()) {
      do sample();
      while (!Board::tick());
      sample();
      update(frame + X, counter_.x);
      update(frame + Y, counter_.y);
      update(frame + TWIST, counter_.twist);
      update(frame + ILLEGAL, counter_.illegal);
      update(frame[HELD], debounced(readings, frame[HELD]));
      if (due()) {
        send(frame);
        advance(frame + SEQUENCE);
      }
    }
  }

 private:
  TRACKBALL_INLINE void sample() { counter_.sample(Board::lines()); }

  TRACKBALL_INLINE void update(uint8_t& field, uint8_t value) {
    if (field != value) quiet_ms_ = 0;
    field = value;
    sample();
  }

  TRACKBALL_INLINE void update(uint8_t* field, uint16_t value) {
    update(field[0], value);
    update(field[1], value >> 8);
  }

  TRACKBALL_INLINE uint8_t debounced(uint8_t* readings, uint8_t held) {
    for (uint8_t bit = 1; bit < 1 << BUTTONS; bit <<= 1) {
      sample();
      uint8_t recent = *readings << 1 & SETTLED;
      if (Board::buttons() & bit) recent |= 1;
      *readings++ = recent;
      sample();
      if (recent == SETTLED) held |= bit;
      if (recent == 0) held &= ~bit;
    }
    sample();
    return held;
  }

  TRACKBALL_INLINE bool due() {
    if (++quiet_ms_ == REPEAT_MS + IDLE_MS) quiet_ms_ = REPEAT_MS;
    return quiet_ms_ <= REPEAT_MS;
  }

  TRACKBALL_INLINE void send(const uint8_t* frame) {
    sample();
    uint32_t crc = 0xFFFFFFFF;
    for (uint8_t left = CRC; left; --left) {
      sample();
      crc ^= *frame;
      send(*frame++);
      for (uint8_t bit = 8; bit; --bit) {
        sample();
        const bool carry = crc & 1;
        crc >>= 1;
        sample();
        if (carry) crc ^= CRC_POLYNOMIAL;
      }
    }
    for (uint8_t left = LENGTH - CRC; left; --left) {
      send(uint8_t(~crc));
      crc >>= 8;
    }
  }

  TRACKBALL_INLINE void send(uint8_t byte) {
    do sample();
    while (!Board::send(byte));
    sample();
  }

  // The sequence number wraps to 0x8000, so that falling back below that can only mean a reset.
  TRACKBALL_INLINE void advance(uint8_t* sequence) {
    sample();
    if (++sequence[0] == 0 && ++sequence[1] == 0) sequence[1] = 0x80;
    sample();
  }

  Counter<ClockAndDirection> counter_{Board::lines()};
  uint8_t quiet_ms_ = 0;  // since the last change; once idle, it goes round from REPEAT_MS
};

}  // namespace trackball
