document.title = 'Ready';
