/**
 * Channels: queues that can be closed, for any threads, with or without actors. Start at {@link
 * dev.understudy.channel.Channel}. {@link dev.understudy.channel.Flows} connects channels and
 * actors to reactive streams.
 */
@NullMarked
package dev.understudy.channel;

import org.jspecify.annotations.NullMarked;
