package dev.understudy.nats.connection;

import io.nats.client.impl.SocketDataPortWithWriteTimeout;
import java.io.IOException;

/** jnats's usual socket, read through a {@link HeaderFilter}. jnats makes one for each attempt. */
public final class FilteredSocket extends SocketDataPortWithWriteTimeout {
  private final HeaderFilter filter = new HeaderFilter(super::read);

  /** jnats calls this by reflection. */
  public FilteredSocket() {}

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    return filter.read(into, offset, length);
  }
}
