package dev.understudy.durable.format;

import static com.google.common.base.Preconditions.checkArgument;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonTypeName;
import com.fasterxml.jackson.annotation.OptBoolean;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.cfg.MapperConfig;
import tools.jackson.databind.introspect.Annotated;
import tools.jackson.databind.introspect.AnnotatedClass;
import tools.jackson.databind.introspect.JacksonAnnotationIntrospector;
import tools.jackson.databind.jsontype.NamedType;

/** Has Jackson tell the cases of a sealed type apart by their simple names, without annotations. */
final class SealedTypes extends JacksonAnnotationIntrospector {
  private static final long serialVersionUID = 1;

  /** Carries the annotation that sealed types are treated as having. */
  @JsonTypeInfo(
      use = JsonTypeInfo.Id.SIMPLE_NAME,
      property = "@type",
      requireTypeIdForSubtypes = OptBoolean.FALSE)
  private interface Named {}

  @Override
  public JsonTypeInfo.@Nullable Value findPolymorphicTypeInfo(
      MapperConfig<?> config, Annotated annotated) {
    JsonTypeInfo.Value declared = super.findPolymorphicTypeInfo(config, annotated);
    if (declared != null || !(annotated instanceof AnnotatedClass)) {
      return declared;
    }
    // A case carries its name wherever it stands, so a field can be widened to the sealed type.
    return isInFamily(annotated.getRawType())
        ? JsonTypeInfo.Value.from(Named.class.getAnnotation(JsonTypeInfo.class))
        : null;
  }

  @Override
  public @Nullable List<NamedType> findSubtypes(MapperConfig<?> config, Annotated annotated) {
    if (annotated instanceof AnnotatedClass && isFamily(annotated.getRawType())) {
      checkNamesDiffer(annotated.getRawType(), annotated.getRawType(), new HashMap<>());
    }
    return super.findSubtypes(config, annotated);
  }

  /**
   * A class that ignored unknown properties would write a newer version's state back without them.
   */
  @Override
  public JsonIgnoreProperties.Value findPropertyIgnoralByName(
      MapperConfig<?> config, Annotated annotated) {
    return super.findPropertyIgnoralByName(config, annotated).withoutIgnoreUnknown();
  }

  private static void checkNamesDiffer(Class<?> root, Class<?> type, Map<String, Class<?>> seen) {
    if (isFamily(type)) {
      for (Class<?> permitted : type.getPermittedSubclasses()) {
        checkNamesDiffer(root, permitted, seen);
      }
      return;
    }
    JsonTypeName named = type.getAnnotation(JsonTypeName.class);
    Class<?> other = seen.put(named == null ? type.getSimpleName() : named.value(), type);
    checkArgument(
        other == null || other == type,
        "two cases of %s would be stored under one name, %s and %s; rename one",
        root,
        other,
        type);
  }

  private static boolean isInFamily(Class<?> type) {
    return isFamily(type)
        || Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
            .anyMatch(SealedTypes::isInFamily);
  }

  /** Leaves out enums with bodies and the JDK's own types, which are sealed for other reasons. */
  private static boolean isFamily(Class<?> type) {
    return type.isSealed() && !type.isEnum() && !type.getName().startsWith("java.");
  }
}
