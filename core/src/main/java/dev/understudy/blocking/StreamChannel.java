package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Parent;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.Waits;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.CompletionHandler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * What the two directions share: the buffer, the one outstanding operation, and the step of the
 * actor that moves bytes between the buffer and the stream.
 *
 * <p>Invariants: at most one step is queued or running. Whoever takes the outstanding operation
 * under the lock completes it, outside the lock. The stream is never called under the lock.
 */
abstract class StreamChannel implements AsynchronousByteChannel {
  private static final Log log = Log.of(StreamChannel.class);

  /** Guards every mutable field, here and in the subclasses. */
  final Object lock = new Object();

  /** Holds {@code count} bytes from {@code start} on, wrapping around. */
  final byte[] bytes;

  int start;
  int count;

  private final Waits waits;
  private boolean open = true;
  private boolean stepping;
  private @Nullable Transfer outstanding;

  StreamChannel(Parent parent, int bufferSize) {
    checkNotNull(parent, "parent must not be null");
    checkArgument(bufferSize > 0, "buffer size must be at least 1, got %s", bufferSize);
    bytes = new byte[bufferSize];
    waits = Nodes.behind(parent.system()).services().waits();
  }

  abstract BlockingHandle<?> handle();

  /** Throws if the operation is of the wrong direction, or {@code busy} with another. */
  abstract void checkStart(boolean read, boolean busy);

  /**
   * Moves bytes between the caller's buffer, which has some remaining, and this one. Returns the
   * operation's result, or 0 if it has to wait. Called under the lock.
   */
  abstract int move(ByteBuffer theirs) throws IOException;

  /** Returns whether the actor has something to do. Called under the lock. */
  abstract boolean needsStep(boolean operationWaits);

  /** Calls the stream once, on the actor. */
  abstract void step();

  @Override
  public final Future<Integer> read(ByteBuffer target) {
    return begin(true, new Transfer(this, target));
  }

  @Override
  public final <A> void read(
      ByteBuffer target, A attachment, CompletionHandler<Integer, ? super A> handler) {
    Future<?> unused = begin(true, new Transfer(this, target).notifying(handler, attachment));
  }

  @Override
  public final Future<Integer> write(ByteBuffer source) {
    return begin(false, new Transfer(this, source));
  }

  @Override
  public final <A> void write(
      ByteBuffer source, A attachment, CompletionHandler<Integer, ? super A> handler) {
    Future<?> unused = begin(false, new Transfer(this, source).notifying(handler, attachment));
  }

  private Transfer begin(boolean read, Transfer transfer) {
    boolean accepted;
    synchronized (lock) {
      checkStart(read, outstanding != null);
      checkArgument(
          !read || !transfer.theirs().isReadOnly(), "cannot read into a read-only buffer");
      accepted = open;
      outstanding = accepted ? transfer : null;
    }
    if (accepted) {
      advance(false);
    } else {
      transfer.fail(new ClosedChannelException());
    }
    return transfer;
  }

  /** Completes the outstanding operation if it can be, and queues a step if one is needed. */
  private void advance(boolean afterStep) {
    Transfer finished;
    boolean queueStep;
    synchronized (lock) {
      finished = outstanding != null && outstanding.attempt() ? outstanding : null;
      if (finished != null) {
        outstanding = null;
      }
      stepping &= !afterStep;
      queueStep = open && !stepping && needsStep(outstanding != null);
      stepping |= queueStep;
    }
    if (queueStep) {
      // If this is refused the actor is ending, and closes the channel as it does.
      handle().post(unused -> runStep());
    }
    if (finished != null) {
      finished.publish();
    }
  }

  /** Returns whether the operation was still outstanding, which it no longer is. */
  private boolean withdraw(Transfer transfer) {
    synchronized (lock) {
      if (outstanding != transfer) {
        return false;
      }
      outstanding = null;
      return true;
    }
  }

  private void runStep() {
    step();
    advance(true);
  }

  /** Refuses later operations and fails the outstanding one. Returns whether it was open. */
  final boolean shut() {
    Transfer interrupted;
    boolean wasOpen;
    synchronized (lock) {
      wasOpen = open;
      open = false;
      interrupted = outstanding;
      outstanding = null;
    }
    if (interrupted != null) {
      interrupted.fail(new AsynchronousCloseException());
    }
    return wasOpen;
  }

  @Override
  public final boolean isOpen() {
    synchronized (lock) {
      return open;
    }
  }

  static IOException asIoException(Throwable thrown) {
    return thrown instanceof IOException e ? e : new IOException(thrown);
  }

  /** One read or write. */
  private static final class Transfer extends Promise<Integer> {
    // Both are dropped once settled, since the caller may keep this future.
    private volatile @Nullable StreamChannel channel;
    private volatile @Nullable ByteBuffer theirs;

    private int moved;
    private @Nullable IOException failure;

    Transfer(StreamChannel channel, ByteBuffer theirs) {
      super(channel.waits, null);
      this.channel = channel;
      this.theirs = checkNotNull(theirs, "buffer must not be null");
    }

    ByteBuffer theirs() {
      return checkNotNull(theirs);
    }

    @Override
    protected void onSettled() {
      channel = null;
      theirs = null;
    }

    <A> Transfer notifying(CompletionHandler<Integer, ? super A> handler, A attachment) {
      checkNotNull(handler, "handler must not be null");
      BlockingHandle<?> handle = checkNotNull(channel).handle();
      CompletableFuture<?> unused =
          whenComplete(
              (result, cause) -> {
                try {
                  if (cause == null) {
                    handler.completed(result, attachment);
                  } else {
                    handler.failed(cause, attachment);
                  }
                } catch (Throwable e) {
                  log.error("A completion handler of {} threw", handle, e);
                }
              });
      return this;
    }

    boolean attempt() {
      StreamChannel from = channel;
      ByteBuffer buffer = theirs;
      if (from == null || buffer == null || !buffer.hasRemaining()) {
        return true;
      }
      try {
        moved = from.move(buffer);
      } catch (IOException e) {
        failure = e;
      }
      return moved != 0 || failure != null;
    }

    void publish() {
      boolean unused = failure == null ? fulfil(moved) : fail(failure);
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
      StreamChannel from = channel;
      boolean withdrawn = from != null && from.withdraw(this);
      // Whoever took it is about to complete it, and after a cancel a future must be done.
      while (!withdrawn && !isSettled()) {
        LockSupport.parkNanos(1_000);
      }
      return super.cancel(mayInterruptIfRunning);
    }
  }
}
