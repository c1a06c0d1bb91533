package dev.understudy.durable.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.zip.CRC32C;

/** How keys are dealt to shards, which is part of the format. A set of shards is a bit mask. */
public final class Shards {
  public static final int COUNT = Long.SIZE;

  private Shards() {}

  /** Returns the top six bits of the key's CRC-32C, mixed by Fibonacci hashing. */
  public static int of(String key) {
    CRC32C crc = new CRC32C();
    crc.update(key.getBytes(UTF_8));
    return ((int) crc.getValue() * 0x9E3779B9) >>> 26;
  }

  public static long bit(int shard) {
    return 1L << shard;
  }

  public static boolean has(long shards, int shard) {
    return (shards & bit(shard)) != 0;
  }
}
