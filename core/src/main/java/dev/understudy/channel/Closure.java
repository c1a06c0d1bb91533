package dev.understudy.channel;

import org.jspecify.annotations.Nullable;

/** Why a channel closed. */
record Closure(String reason, @Nullable Throwable cause) {
  static final Closure FINISHED = new Closure("the channel was closed by its sending side", null);
  static final Closure CANCELLED = new Closure("the channel's receiving side has gone", null);

  static Closure failed(Throwable cause) {
    return new Closure("the channel was closed by a failure: " + cause.getClass().getName(), cause);
  }

  ChannelClosedException toException() {
    return new ChannelClosedException(reason, cause);
  }
}
