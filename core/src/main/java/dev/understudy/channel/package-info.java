/**
 * Channels: queues that can be closed, for any threads, with or without actors. Start at {@link
 * dev.understudy.channel.Channel}.
 */
@NullMarked
package dev.understudy.channel;

import org.jspecify.annotations.NullMarked;
