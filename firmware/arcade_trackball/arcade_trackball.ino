// A bare arcade trackball, as a serial device for trackball-bridge. Every board is wired alike:
//
//   X: D2, D3    Y: D4, D5    twist (optional): D6, D7    buttons, to ground: D8, D9, D10
//
// The pins are fixed, because they are read a port at a time. See docs/arcade.md.

// 1 for a unit that puts out a clock (D2, D4, D6) and a direction (D3, D5, D7) instead of quadrature.
#ifndef CLOCK_AND_DIRECTION
#define CLOCK_AND_DIRECTION 0
#endif

#include "board.h"
#include "streamer.h"

void setup() {
  trackball::Board::begin();
}

void loop() {
  trackball::Streamer<trackball::Board, CLOCK_AND_DIRECTION>().run();
}
