// Portable core: samples of the encoder lines in, running totals out.
#pragma once

#include <stdint.h>

// A call would cost as much as the work, and would push the totals out of the registers.
#define TRACKBALL_INLINE inline __attribute__((always_inline))

namespace trackball {

// A sample has two bits an axis: A (or the clock), and above it B (or the direction).
// The axes start at bit 2, so that an Uno's port D is a sample as it stands.
constexpr uint8_t X_A = 1 << 2, Y_A = 1 << 4, TWIST_A = 1 << 6;
constexpr uint8_t ALL_A = X_A | Y_A | TWIST_A;

template <bool ClockAndDirection>
class Counter {
 public:
  uint16_t x = 0, y = 0, twist = 0;
  uint16_t illegal = 0;  // samples in which both lines of an axis had changed

  explicit Counter(uint8_t lines) : last_(lines) {}

  TRACKBALL_INLINE void sample(uint8_t lines) {
    const uint8_t changed = lines ^ last_;
    if (!changed) return;
    uint8_t up, down;  // at each axis's A bit; both at once cancel
    if (ClockAndDirection) {
      const uint8_t rose = changed & lines;
      up = rose & b_of(lines);
      down = rose & ~b_of(lines);
    } else {
      // Along 00, 10, 11, 01 the new A differs from the old B, and the new B equals the old A.
      // Backwards it is the reverse. At rest, and when both lines change, the two tests agree.
      up = lines ^ b_of(last_);
      down = b_of(lines) ^ last_;
      if (changed & b_of(changed) & ALL_A) ++illegal;
    }
    count(x, up & X_A, down & X_A);
    count(y, up & Y_A, down & Y_A);
    count(twist, up & TWIST_A, down & TWIST_A);
    last_ = lines;
  }

 private:
  static TRACKBALL_INLINE uint8_t b_of(uint8_t lines) { return lines >> 1; }

  static TRACKBALL_INLINE void count(uint16_t& total, bool up, bool down) {
    if (up) ++total;
    if (down) --total;
  }

  uint8_t last_;
};

}  // namespace trackball
