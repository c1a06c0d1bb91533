package dev.understudy.durable.store;

import org.jspecify.annotations.Nullable;

/**
 * A message as it was read from the inbox.
 *
 * @param timer the name of the timer that fired it
 * @param earlier the answer to an earlier message with its id
 * @param isCancelled whether its timer has been cancelled or replaced since
 */
@SuppressWarnings("ArrayRecordComponent") // never compared, and never changed
public record Mail(
    long id,
    byte[] body,
    @Nullable String messageId,
    @Nullable String timer,
    long asker,
    long ask,
    byte @Nullable [] earlier,
    boolean isCancelled) {}
