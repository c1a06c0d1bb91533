package dev.understudy.benchmarks.savina;

/** The messages that carry nothing. */
enum Signal {
  START,
  GRANTED,
  DENIED,
  DONE
}
