// The smallest port of the firmware's core: a board whose X wheel takes one step a millisecond.
#include <cstdio>

#include "streamer.h"

static long milliseconds;

struct Board {
  static uint8_t lines() { return "\0\1\3\2"[milliseconds % 4] * trackball::X_A; }
  static uint8_t buttons() { return 0; }
  static bool tick() { return ++milliseconds; }
  static bool send(uint8_t byte) { return std::putchar(byte) != EOF; }
  static bool connected() { return milliseconds <= 0x10000; }
};

int main() {
  trackball::Streamer<Board, false>().run();
}
