<script setup>
const visitor = useCookie('visitor');
</script>

<template>
  <h1>Hello, {{ visitor ?? 'stranger' }}</h1>
  <form method="post" action="/api/greet"><input name="name"></form>
</template>
