/**
 * Six workloads of the Savina actor benchmark suite (Imam and Sarkar), written from their
 * descriptions and cut to batches that can be repeated.
 */
@NullMarked
package dev.understudy.benchmarks.savina;

import org.jspecify.annotations.NullMarked;
