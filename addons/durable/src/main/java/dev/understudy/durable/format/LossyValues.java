package dev.understudy.durable.format;

import static com.google.common.base.Preconditions.checkArgument;

import java.sql.Timestamp;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.BeanDescription;
import tools.jackson.databind.SerializationConfig;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.jsontype.TypeSerializer;
import tools.jackson.databind.ser.ValueSerializerModifier;
import tools.jackson.databind.ser.std.DelegatingSerializer;
import tools.jackson.databind.type.CollectionType;
import tools.jackson.databind.type.MapType;

/** Refuses to write values that would be read without an error, and yet not as they were. */
final class LossyValues extends ValueSerializerModifier {
  private static final long serialVersionUID = 1;

  @Override
  public ValueSerializer<?> modifyCollectionSerializer(
      SerializationConfig config,
      CollectionType type,
      BeanDescription.Supplier description,
      ValueSerializer<?> serializer) {
    return checkedIfNeeded(type.getRawClass(), serializer);
  }

  @Override
  public ValueSerializer<?> modifyMapSerializer(
      SerializationConfig config,
      MapType type,
      BeanDescription.Supplier description,
      ValueSerializer<?> serializer) {
    return checkedIfNeeded(type.getRawClass(), serializer);
  }

  @Override
  public ValueSerializer<?> modifySerializer(
      SerializationConfig config,
      BeanDescription.Supplier description,
      ValueSerializer<?> serializer) {
    return description.getBeanClass() == Timestamp.class ? new Checked(serializer) : serializer;
  }

  private static ValueSerializer<?> checkedIfNeeded(Class<?> type, ValueSerializer<?> serializer) {
    // The type may be the declared one, such as Map, and not that of the value.
    boolean maySort =
        Stream.of(SortedSet.class, SortedMap.class, PriorityQueue.class)
            .anyMatch(sorted -> sorted.isAssignableFrom(type) || type.isAssignableFrom(sorted));
    return maySort ? new Checked(serializer) : serializer;
  }

  private static void check(Object value) {
    Comparator<?> order = comparatorOf(value);
    checkArgument(
        order == null || order.equals(Comparator.naturalOrder()),
        "a %s would lose its comparator; use the elements' natural order, or a list",
        value.getClass().getName());
    checkArgument(
        !(value instanceof Timestamp time) || time.getNanos() % 1_000_000 == 0,
        "a java.sql.Timestamp would lose what is below a millisecond; use an Instant");
  }

  private static @Nullable Comparator<?> comparatorOf(Object value) {
    if (value instanceof SortedSet<?> set) {
      return set.comparator();
    } else if (value instanceof SortedMap<?, ?> map) {
      return map.comparator();
    }
    return value instanceof PriorityQueue<?> queue ? queue.comparator() : null;
  }

  private static final class Checked extends DelegatingSerializer {
    Checked(ValueSerializer<?> delegate) {
      super(delegate);
    }

    @Override
    protected ValueSerializer<Object> newDelegatingInstance(ValueSerializer<?> delegate) {
      return new Checked(delegate);
    }

    @Override
    public void serialize(Object value, JsonGenerator json, SerializationContext context) {
      check(value);
      super.serialize(value, json, context);
    }

    @Override
    public void serializeWithType(
        Object value, JsonGenerator json, SerializationContext context, TypeSerializer types) {
      check(value);
      super.serializeWithType(value, json, context, types);
    }
  }
}
