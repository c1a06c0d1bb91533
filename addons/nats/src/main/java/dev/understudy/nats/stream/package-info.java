/**
 * An inbox's streams on the broker: creating them, publishing to them, pulling from them and
 * acknowledging.
 */
@NullMarked
package dev.understudy.nats.stream;

import org.jspecify.annotations.NullMarked;
