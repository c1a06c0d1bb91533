package dev.understudy.runtime.mailbox;

import dev.understudy.proof.Interleavings;
import dev.understudy.proof.Slow;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

@Slow
public class MailboxLincheckTest {
  @Test
  void mailboxIsLinearizable() {
    Interleavings.check(Plain.class, Model.class);
  }

  @Test
  void evictingMailboxIsLinearizable() {
    Interleavings.check(Evicting.class, Model.class);
  }

  @Test
  void spreadingChangesNoResult() {
    Interleavings.check(Spreading.class, Model.class);
  }

  @Test
  void shrinkingChangesNoResult() {
    Interleavings.check(Shrinking.class, Model.class);
  }

  @Test
  void boundIsExactWhereNodesVouchForRoom() {
    Interleavings.check(NearlyFull.class, NearlyFullModel.class);
  }

  /** Senders, and one consumer that touches the mailbox only while it owns it. */
  public abstract static class Operations {
    final Mailbox mailbox;
    private volatile boolean owned = true;

    Operations(Mailbox mailbox) {
      this.mailbox = mailbox;
    }

    @Operation
    public Appended append(int item, @Param(gen = IntGen.class, conf = "1:2") int limit) {
      return handOver(mailbox.append(item, limit + reserve()));
    }

    /** Returns what is added to each limit. */
    int reserve() {
      return 0;
    }

    /** Runs in the consumer before each look at the mailbox. */
    void beforeTake() {}

    @Operation
    public Appended appendUncounted(int item) {
      return handOver(mailbox.appendUncounted(item));
    }

    @Operation(runOnce = true)
    public Appended close() {
      return handOver(mailbox.close());
    }

    private Appended handOver(Appended appended) {
      if (appended == Appended.WOKE) {
        owned = true;
      }
      return appended;
    }

    @Operation
    public int size() {
      return mailbox.size();
    }

    /** One step of a turn. */
    @Operation(nonParallelGroup = "consumer")
    public Object consume() {
      while (!owned) {
        if (mailbox.tryClaim()) {
          owned = true;
          return "claimed";
        }
      }
      while (true) {
        beforeTake();
        Object item = mailbox.take();
        if (item != null) {
          return item;
        } else if (mailbox.isDrained()) {
          return "drained";
        }
        owned = false;
        if (mailbox.tryIdle()) {
          return "idle";
        }
        owned = true;
      }
    }
  }

  public static final class Plain extends Operations {
    public Plain() {
      super(new Mailbox());
    }
  }

  public static final class Spreading extends Operations {
    public Spreading() {
      super(Mailboxes.used(new Mailbox()));
    }

    @Override
    void beforeTake() {
      mailbox.spread(1);
    }
  }

  /** Spreads and shrinks at every chance. */
  public static final class Shrinking extends Operations {
    public Shrinking() {
      super(Mailboxes.used(new Mailbox()));
      beforeTake();
    }

    @Override
    void beforeTake() {
      mailbox.spread(1);
      mailbox.shrinkWhenIdle();
    }
  }

  /** Its limits are the capacity and one more, as for a sender that overdraws. */
  public static final class NearlyFull extends Operations {
    public NearlyFull() {
      super(Mailboxes.nearlyFull());
    }

    @Override
    int reserve() {
      return Mailboxes.CAPACITY - 1;
    }
  }

  public static final class NearlyFullModel extends Model {
    public NearlyFullModel() {
      for (int size = 0; size < Mailboxes.QUEUED; size++) {
        append(0, 1);
      }
    }

    @Override
    public Appended append(int item, int limit) {
      return super.append(item, limit + Mailboxes.CAPACITY - 1);
    }
  }

  public static final class Evicting extends Operations {
    private final EvictingMailbox evicting;

    public Evicting() {
      this(new EvictingMailbox());
    }

    private Evicting(EvictingMailbox mailbox) {
      super(mailbox);
      evicting = mailbox;
    }

    /** Tries again while the oldest item is not linked yet, as a sender does. */
    @Operation
    public @Nullable Object evict() {
      Object oldest;
      do {
        oldest = evicting.evict(1);
      } while (oldest == null && evicting.size() >= 1);
      return oldest;
    }
  }

  public static class Model {
    private record Entry(int item, boolean counted) {}

    private final List<Entry> entries = new ArrayList<>();
    private boolean idle;
    private boolean closed;

    public Appended append(int item, int limit) {
      return !closed && size() >= limit ? Appended.FULL : add(new Entry(item, true));
    }

    public Appended appendUncounted(int item) {
      return add(new Entry(item, false));
    }

    private Appended add(Entry entry) {
      if (!closed) {
        entries.add(entry);
      }
      return wake();
    }

    public Appended close() {
      Appended result = wake();
      closed = true;
      return result;
    }

    private Appended wake() {
      Appended result = closed ? Appended.CLOSED : idle ? Appended.WOKE : Appended.QUEUED;
      idle = false;
      return result;
    }

    public int size() {
      return (int) entries.stream().filter(Entry::counted).count();
    }

    public Object consume() {
      if (!entries.isEmpty()) {
        return entries.remove(0).item();
      } else if (closed) {
        return "drained";
      }
      idle = !idle;
      return idle ? "idle" : "claimed";
    }

    public @Nullable Object evict() {
      Optional<Entry> oldest = entries.stream().filter(Entry::counted).findFirst();
      oldest.ifPresent(entries::remove);
      return oldest.map(Entry::item).orElse(null);
    }
  }
}
