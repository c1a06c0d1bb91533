package dev.understudy.proof;

import org.jspecify.annotations.Nullable;

/** An object with a plain field, which reads as 0 if it was published without ordering. */
public final class Parcel {
  public int content;

  public Parcel(int content) {
    this.content = content;
  }

  /** Returns the content, or -1 for null. */
  public static int open(@Nullable Object parcel) {
    return parcel == null ? -1 : ((Parcel) parcel).content;
  }
}
