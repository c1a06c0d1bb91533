/** Sends that wait for an answer: asks, and the items of a parallel map. */
@NullMarked
package dev.understudy.nats.call;

import org.jspecify.annotations.NullMarked;
