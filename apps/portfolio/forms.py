from django import forms


class ChoiceForm(forms.Form):
    """What a page's address asks for."""

    account = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    days = forms.IntegerField(required=False, min_value=0, max_value=20_000)
