/**
 * Durable worker pools across JVMs, on NATS JetStream. Start at {@link dev.understudy.nats.Broker}.
 *
 * <p>A message that an inbox has accepted is handled or dead-lettered at least once, for as long as
 * the broker keeps its data. There is no order across workers.
 */
@NullMarked
package dev.understudy.nats;

import org.jspecify.annotations.NullMarked;
