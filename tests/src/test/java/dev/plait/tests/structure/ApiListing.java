package dev.plait.tests.structure;

import com.tngtech.archunit.core.domain.JavaClass;
import java.lang.module.ModuleDescriptor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes down all that a user of a module can refer to, the same way on every JDK. */
final class ApiListing {
  private static final int CONTRACT =
      Modifier.PROTECTED | Modifier.STATIC | Modifier.ABSTRACT | Modifier.FINAL;

  private ApiListing() {}

  static List<Class<?>> typesOf(ModuleDescriptor module) {
    List<String> packages = Libraries.exportsOf(module);
    return Libraries.CLASSES.stream()
        .filter(type -> packages.contains(type.getPackageName()))
        .sorted(Comparator.comparing(JavaClass::getName))
        .<Class<?>>map(JavaClass::reflect)
        .filter(ApiListing::isVisible)
        .toList();
  }

  static String of(ModuleDescriptor module) {
    StringBuilder text = new StringBuilder("module " + module.name() + "\n");
    for (Class<?> type : typesOf(module)) {
      text.append('\n').append(declaration(type)).append('\n');
      members(type)
          .sorted(Comparator.comparing(ApiListing::name).thenComparing(ApiListing::signature))
          .forEach(member -> text.append("  ").append(signature(member)).append('\n'));
    }
    return text.toString().replaceAll("java\\.lang\\.(?=[A-Z])", "");
  }

  private static boolean isVisible(Class<?> type) {
    Class<?> outer = type.getEnclosingClass();
    return isVisible(type.getModifiers()) && (outer == null || isVisible(outer));
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static Stream<Member> members(Class<?> type) {
    return Stream.<Member[]>of(
            type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods())
        .flatMap(Stream::of)
        .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic());
  }

  private static String declaration(Class<?> type) {
    String kind = type.isInterface() ? "interface" : type.isEnum() ? "enum" : "class";
    int implied = type.isInterface() || type.isEnum() ? CONTRACT : 0;
    Type parent = type.getGenericSuperclass();
    return modifiers(type.getModifiers() & ~implied)
        + (type.isSealed() && !type.isEnum() ? "sealed " : "")
        + (kind + " " + type.getName())
        + list("<", type.getTypeParameters(), ">")
        + (parent == null || parent == Object.class ? "" : " extends " + parent.getTypeName())
        + list(" implements ", type.getGenericInterfaces(), "");
  }

  private static String name(Member member) {
    return member.getName().equals(member.getDeclaringClass().getName()) ? "new" : member.getName();
  }

  private static String signature(Member member) {
    String modifiers = modifiers(member.getModifiers());
    if (member instanceof Field field) {
      return modifiers + field.getGenericType().getTypeName() + " " + name(field) + value(field);
    }
    Executable code = (Executable) member;
    return modifiers
        + list("<", code.getTypeParameters(), "> ")
        + (code instanceof Method method ? method.getGenericReturnType().getTypeName() + " " : "")
        + (name(code) + "(" + list("", code.getGenericParameterTypes(), ""))
        + (code.isVarArgs() ? "...)" : ")")
        + list(" throws ", code.getGenericExceptionTypes(), "");
  }

  /** Compilers copy a constant into the user's code, so its value is API too. */
  private static String value(Field field) {
    Class<?> type = field.getType();
    if (!Modifier.isStatic(field.getModifiers()) || !(type.isPrimitive() || type == String.class)) {
      return "";
    }
    try {
      return " = " + field.get(null);
    } catch (IllegalAccessException e) {
      throw new LinkageError("cannot read " + field, e);
    }
  }

  private static String modifiers(int modifiers) {
    String words = Modifier.toString(modifiers & CONTRACT);
    return words.isEmpty() ? "" : words + " ";
  }

  private static String list(String prefix, Type[] types, String suffix) {
    return types.length == 0
        ? ""
        : Stream.of(types).map(Type::getTypeName).collect(Collectors.joining(", ", prefix, suffix));
  }
}
