package dev.understudy.nats.stream;

import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Refusal;
import dev.understudy.nats.connection.Warnings;
import dev.understudy.nats.format.Failures;
import io.nats.client.Message;
import io.nats.client.Subscription;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.support.Status;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A thread that pulls from one consumer, one request at a time and only as many messages as its
 * receiver asks for. jnats's own consumers keep a fixed buffer filled, which would hoard slow jobs.
 *
 * <p>A pull is short-lived, so a frozen JVM soon stops attracting messages, and stopping can wait
 * for the last pull to end instead of dropping what is on its way. A broker that was frozen still
 * serves the pulls that were given up meanwhile, so the receiver is handed whatever arrives, asked
 * for or not.
 */
public final class Puller {
  private static final int MAX_SILENT_PULLS = 3;

  /** How often a pull must be refused, with the settings read afresh, for that to be lasting. */
  private static final int MAX_REFUSED_PULLS = 3;

  private static final Duration POLL = Duration.ofMillis(100);

  /** Called on the puller's thread. */
  public interface Receiver {
    /**
     * Makes sure that the consumer exists, and returns its settings: at the start, after each pull
     * that went wrong, and when they are {@linkplain #isStale stale}.
     *
     * @param reconnected whether the broker may have restarted since the last call that returned
     */
    ConsumerConfiguration prepare(boolean reconnected);

    default boolean isStale() {
      return false;
    }

    /** How many messages to ask for. May wait briefly, and return 0 to be asked again. */
    int demand() throws InterruptedException;

    /** A message from the stream. */
    void receive(Message message);

    /** A message that a client sent to {@link #directSubject}. */
    default void receiveDirect(Message message) {}

    /** Nothing can be pulled until an operator acts. The puller keeps trying. */
    default void refused(BrokerException cause) {}

    /** The puller has ended by itself, for good. */
    void broken(Throwable cause);
  }

  private final BrokerConnection connection;
  private final String stream;
  private final String pullSubject;
  private final Receiver receiver;
  private final String replyPrefix;
  private final Thread thread;
  private final CountDownLatch stopped = new CountDownLatch(1);
  private final Warnings warnings = new Warnings();

  // Confined to the thread.
  private final PullSize size = new PullSize();
  private long pulls;
  private long reconnects;
  private int silentPulls;
  private int refusedPulls;
  private boolean prepared;
  private @Nullable String reported;

  private Puller(
      BrokerConnection connection, String stream, String consumer, String id, Receiver receiver) {
    this.connection = connection;
    this.stream = stream;
    this.pullSubject = "$JS.API.CONSUMER.MSG.NEXT." + stream + "." + consumer;
    this.receiver = receiver;
    this.reconnects = connection.reconnects();
    this.replyPrefix = replyPrefix(id);
    this.thread = BrokerConnection.threads("pull-" + stream).newThread(this::run);
  }

  /** The id is a token that no other puller has. */
  public static Puller start(
      BrokerConnection connection, String stream, String consumer, String id, Receiver receiver) {
    Puller puller = new Puller(connection, stream, consumer, id, receiver);
    puller.thread.start();
    return puller;
  }

  /** Where the puller with this id can be reached without the broker storing anything. */
  public static String directSubject(String id) {
    return replyPrefix(id) + "direct";
  }

  private static String replyPrefix(String id) {
    return "_INBOX." + id + ".";
  }

  /** Asks for nothing more. What the last pull still brings goes to the receiver. */
  public void stop() {
    stopped.countDown();
  }

  public void awaitEnd() throws InterruptedException {
    thread.join();
  }

  private void run() {
    try {
      Subscription subscription = connection.client().subscribe(replyPrefix + "*");
      // The pulls bound it. Past a limit of its own, jnats would drop messages.
      subscription.setPendingLimits(0, 0);
      while (stopped.getCount() > 0) {
        step(subscription);
      }
      if (silentPulls > 0) {
        connection.flush();
      }
      drain(subscription);
      subscription.unsubscribe();
    } catch (IllegalStateException e) {
      // A closing connection ends its subscriptions before its status says so.
      receiver.broken(connection.closedException(e));
    } catch (Throwable e) {
      receiver.broken(e);
    }
  }

  private void step(Subscription subscription) throws InterruptedException {
    if (connection.isClosed()) {
      throw connection.closedException();
    }
    boolean ready = connection.isConnected() && prepare();
    drain(subscription);
    if (ready) {
      int demand = receiver.demand();
      if (demand == 0 || stopped.getCount() == 0 || pull(subscription, size.batch(demand))) {
        return;
      }
    }
    prepared = false;
    stopped.await(POLL.toMillis(), TimeUnit.MILLISECONDS);
  }

  private void drain(Subscription subscription) throws InterruptedException {
    for (Message late; (late = subscription.nextMessage((Duration) null)) != null; ) {
      hand(late);
    }
  }

  /** True if the pull was filled or ended in an ordinary way. */
  private boolean pull(Subscription subscription, int batch) throws InterruptedException {
    String replyTo = replyPrefix + ++pulls;
    byte[] request = size.request(batch);
    long sent = System.nanoTime();
    if (!connection.sendIfPossible(
        () -> connection.client().publish(pullSubject, replyTo, request))) {
      return false;
    }
    for (int left = batch; left > 0; ) {
      Message message = subscription.nextMessage(POLL);
      if (message == null) {
        if (!connection.isConnected()) {
          return false;
        } else if (System.nanoTime() - sent > PullSize.LIFETIME.plus(POLL).toNanos()) {
          return unanswered(sent);
        }
      } else if (message.isStatusMessage() && message.getSubject().equals(replyTo)) {
        return ended(message.getStatus(), left < batch);
      } else if (hand(message)) {
        left--;
      }
    }
    return served();
  }

  /** True if it came from the stream. */
  private boolean hand(Message message) {
    try {
      if (message.isJetStream()) {
        size.received(message.getData().length);
        receiver.receive(message);
      } else if (!message.isStatusMessage()) {
        receiver.receiveDirect(message);
      }
    } catch (Throwable e) {
      warnings.warn(() -> "A message of " + stream + " will come again: " + Failures.describe(e));
    }
    // Only a codec interrupts this thread, and the next wait would take that for the end.
    Thread.interrupted();
    return message.isJetStream();
  }

  private boolean served() {
    silentPulls = 0;
    refusedPulls = 0;
    reported = null;
    return true;
  }

  private boolean unanswered(long sent) {
    Exception denied = connection.denials().since(sent, pullSubject::equals);
    if (denied != null) {
      report(cannotPull(denied.getMessage(), denied), true);
      return false;
    }
    // Older servers drop, without a word, a pull that expires just as a message arrives.
    return ++silentPulls % MAX_SILENT_PULLS != 0;
  }

  private boolean ended(Status status, boolean broughtSome) {
    silentPulls = 0;
    String words = String.valueOf(status.getMessage());
    return switch (PullEnd.of(status.getCode(), words)) {
      case ORDINARY -> served();
      case TOO_LARGE -> {
        if (!broughtSome) {
          size.nextIsTooLarge();
        }
        yield served();
      }
      case MOVED -> false;
      case CROWDED -> {
        report(cannotPull("too many pulls are waiting (" + words + ")", null), false);
        yield false;
      }
      case REFUSED -> {
        if (++refusedPulls >= MAX_REFUSED_PULLS) {
          report(cannotPull("the server answers " + status.getCode() + " " + words, null), true);
        }
        yield false;
      }
    };
  }

  private boolean prepare() {
    long seen = connection.reconnects();
    if (prepared && seen == reconnects && !receiver.isStale()) {
      return true;
    }
    prepared = false;
    try {
      size.follow(receiver.prepare(seen != reconnects));
      reconnects = seen;
      prepared = true;
    } catch (BrokerException e) {
      report(cannotPull(e.getMessage(), e), Refusal.of(e) == Refusal.LASTING);
    } catch (IllegalStateException unsafeSettings) {
      report(cannotPull(unsafeSettings.getMessage(), unsafeSettings), true);
    }
    return prepared;
  }

  private BrokerException cannotPull(@Nullable String why, @Nullable Throwable cause) {
    return connection.failure("cannot pull from " + stream + ": " + why, cause);
  }

  /** Logs each cause once for as long as it lasts. */
  private void report(BrokerException failure, boolean lasting) {
    String text = String.valueOf(failure.getMessage());
    if (!text.equals(reported) && !connection.isClosed()) {
      reported = text;
      Warnings.LOG.warn("Will keep trying, but {}", text);
    }
    if (lasting) {
      receiver.refused(failure);
    }
  }
}
