package dev.understudy.nats.format;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Sets;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.util.ClassUtil;

/**
 * Finds where a decoded value differs from the one that was encoded. Values that are equal do not
 * differ. Since arrays and many classes are equal only to themselves, the others are compared part
 * by part, but for the fields that their class says are not to be sent.
 */
final class Difference {
  /** {@code fields} is null for a class that its module keeps closed, as the JDK's are. */
  private record Shape(boolean hasEquals, @Nullable ImmutableList<Field> fields) {}

  private static final ClassValue<Shape> SHAPES =
      new ClassValue<>() {
        @Override
        protected Shape computeValue(Class<?> type) {
          return shapeOf(type);
        }
      };

  private final BiPredicate<Object, Object> encodeAlike;

  /** The objects on the way to the current one, to which a part may refer back. */
  private final Set<Object> enclosing = Sets.newIdentityHashSet();

  private Difference(BiPredicate<Object, Object> encodeAlike) {
    this.encodeAlike = encodeAlike;
  }

  /**
   * Returns the path to the first difference and what it is, without quoting a value, or null.
   *
   * @param encodeAlike decides for a class that has no {@code equals} and cannot be looked into
   */
  static @Nullable String between(
      Object sent, @Nullable Object decoded, BiPredicate<Object, Object> encodeAlike) {
    return Objects.deepEquals(sent, decoded) ? null : new Difference(encodeAlike).of(sent, decoded);
  }

  private @Nullable String of(@Nullable Object sent, @Nullable Object decoded) {
    if (Objects.deepEquals(sent, decoded)) {
      return null;
    } else if (sent == null || decoded == null) {
      return changed(sent, decoded);
    } else if (!enclosing.add(sent)) {
      return null;
    }
    try {
      return ofParts(sent, decoded);
    } finally {
      enclosing.remove(sent);
    }
  }

  private @Nullable String ofParts(Object sent, Object decoded) {
    if (sent instanceof Map<?, ?> map && decoded instanceof Map<?, ?> other) {
      return ofMaps(map, other);
    } else if (sent instanceof Set<?> set) {
      return decoded instanceof Set<?> other ? ofSets(set, other) : changed(sent, decoded);
    } else if (sent instanceof Collection<?> items && decoded instanceof Collection<?> other) {
      return inOrder(items, other);
    } else if (!sent.getClass().equals(decoded.getClass())) {
      return changed(sent, decoded);
    } else if (sent.getClass().isArray()) {
      return inOrder(elements(sent), elements(decoded));
    } else if (sent instanceof Optional<?> optional) {
      return of(optional.orElse(null), ((Optional<?>) decoded).orElse(null));
    } else if (sent instanceof AtomicReference<?> reference) {
      return of(reference.get(), ((AtomicReference<?>) decoded).get());
    }
    Shape shape = SHAPES.get(sent.getClass());
    if (shape.fields == null) {
      return !shape.hasEquals && encodeAlike.test(sent, decoded) ? null : changed(sent, decoded);
    }
    for (Field field : shape.fields) {
      String found = of(read(field, sent), read(field, decoded));
      if (found != null) {
        return "." + field.getName() + found;
      }
    }
    return null;
  }

  private @Nullable String inOrder(Collection<?> sent, Collection<?> decoded) {
    if (sent.size() != decoded.size()) {
      return " would come back with another size";
    }
    Iterator<?> others = decoded.iterator();
    int index = 0;
    for (Object item : sent) {
      String found = of(item, others.next());
      if (found != null) {
        return "[" + index + "]" + found;
      }
      index++;
    }
    return null;
  }

  private @Nullable String ofMaps(Map<?, ?> sent, Map<?, ?> decoded) {
    if (!sent.keySet().equals(decoded.keySet())) {
      return ofSets(pairs(sent), pairs(decoded)) == null
          ? null
          : " would come back with other keys";
    }
    for (Map.Entry<?, ?> entry : sent.entrySet()) {
      String found = of(entry.getValue(), decoded.get(entry.getKey()));
      if (found != null) {
        return "[a key]" + found;
      }
    }
    return null;
  }

  private @Nullable String ofSets(Collection<?> sent, Collection<?> decoded) {
    List<?> unmatched = new ArrayList<>(decoded);
    for (Object item : sent) {
      int match = 0;
      while (match < unmatched.size() && of(item, unmatched.get(match)) != null) {
        match++;
      }
      if (match == unmatched.size()) {
        return " would come back with other elements";
      }
      unmatched.remove(match);
    }
    return unmatched.isEmpty() ? null : " would come back with another size";
  }

  private static List<?> pairs(Map<?, ?> map) {
    return map.entrySet().stream()
        .map(entry -> new @Nullable Object[] {entry.getKey(), entry.getValue()})
        .toList();
  }

  private static List<?> elements(Object array) {
    return IntStream.range(0, Array.getLength(array)).mapToObj(i -> Array.get(array, i)).toList();
  }

  private static String changed(@Nullable Object sent, @Nullable Object decoded) {
    String before = kind(sent);
    String after = kind(decoded);
    return before.equals(after)
        ? " would come back with another value"
        : " would come back as " + after + " instead of " + before;
  }

  private static String kind(@Nullable Object value) {
    return value == null ? "null" : value.getClass().getTypeName();
  }

  private static @Nullable Object read(Field field, Object owner) {
    try {
      return field.get(owner);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  private static Shape shapeOf(Class<?> type) {
    boolean hasEquals =
        Stream.of(type.getMethods())
            .anyMatch(
                method ->
                    method.getName().equals("equals")
                        && method.getDeclaringClass() != Object.class);
    ImmutableList.Builder<Field> fields = ImmutableList.builder();
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      for (Field field : owner.getDeclaredFields()) {
        int modifiers = field.getModifiers();
        // A class that has an equals, which has said no, may well count its transient fields.
        if (Modifier.isStatic(modifiers)
            || (Modifier.isTransient(modifiers) && !hasEquals)
            || isIgnored(type, field)) {
          continue;
        }
        if (!open(field)) {
          return new Shape(hasEquals, null);
        }
        fields.add(field);
      }
    }
    return new Shape(hasEquals, fields.build());
  }

  /** Through Jackson, to which a named module opens the classes that it sends. */
  private static boolean open(Field field) {
    if (field.trySetAccessible()) {
      return true;
    }
    Class<?> owner = field.getDeclaringClass();
    if (!owner.getModule().isOpen(owner.getPackageName(), ClassUtil.class.getModule())) {
      return false;
    }
    ClassUtil.checkAndFixAccess(field, true);
    return true;
  }

  private static boolean isIgnored(Class<?> type, Field field) {
    String name = field.getName();
    JsonIgnoreProperties listed = type.getAnnotation(JsonIgnoreProperties.class);
    return ignores(field.getAnnotation(JsonIgnore.class))
        || (listed != null && List.of(listed.value()).contains(name))
        || Stream.of(type.getMethods())
            .anyMatch(
                method ->
                    isGetter(method, name) && ignores(method.getAnnotation(JsonIgnore.class)));
  }

  private static boolean isGetter(Method method, String field) {
    return Stream.of("", "get", "is")
        .anyMatch(prefix -> Ascii.equalsIgnoreCase(method.getName(), prefix + field));
  }

  private static boolean ignores(@Nullable JsonIgnore annotation) {
    return annotation != null && annotation.value();
  }
}
