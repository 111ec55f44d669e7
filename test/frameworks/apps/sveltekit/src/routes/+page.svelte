<script>
const { data } = $props();
</script>

<h1>Hello, {data.visitor}</h1>
<form method="post"><input name="name" /></form>
