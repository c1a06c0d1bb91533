package dev.understudy.pool.map;

import static com.google.common.base.Preconditions.checkElementIndex;

import com.google.common.math.IntMath;
import java.math.RoundingMode;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/**
 * The results of a list map, which start out null. Threads may set different indexes at once.
 *
 * <p>They are kept in pages. G1 puts one large array straight into the old generation, where
 * storing a fresh result costs several times as much as computing a cheap one.
 */
final class Outputs<R extends @Nullable Object> extends AbstractList<R> implements RandomAccess {
  private static final int PAGE_BITS = 14;
  private static final int PAGE = 1 << PAGE_BITS;

  private final int size;
  private final @Nullable Object[][] pages;

  Outputs(int size) {
    this.size = size;
    pages = new Object[IntMath.divide(size, PAGE, RoundingMode.CEILING)][];
    Arrays.setAll(pages, page -> new Object[Math.min(PAGE, size - page * PAGE)]);
  }

  void put(int index, R result) {
    pages[index >> PAGE_BITS][index & (PAGE - 1)] = result;
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // only an R is put, and R may be nullable
  public R get(int index) {
    checkElementIndex(index, size);
    return (R) pages[index >> PAGE_BITS][index & (PAGE - 1)];
  }

  @Override
  public int size() {
    return size;
  }
}
